<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
<logicTree logicTreeID="tree">
 <logicTreeBranchSet branchSetID="model" uncertaintyType="sourceModel">
  <logicTreeBranch branchID="model0"><uncertaintyModel>../branches/first.xml</uncertaintyModel><uncertaintyWeight>0.6</uncertaintyWeight></logicTreeBranch>
  <logicTreeBranch branchID="model1"><uncertaintyModel>../branches/second.xml</uncertaintyModel><uncertaintyWeight>0.4</uncertaintyWeight></logicTreeBranch>
 </logicTreeBranchSet>
 <logicTreeBranchSet branchSetID="dip" uncertaintyType="simpleFaultDipRelative" applyToSources="fault" applyToBranches="model0">
  <logicTreeBranch branchID="dip0"><uncertaintyModel>-10</uncertaintyModel><uncertaintyWeight>0.3</uncertaintyWeight></logicTreeBranch>
  <logicTreeBranch branchID="dip1"><uncertaintyModel>10</uncertaintyModel><uncertaintyWeight>0.7</uncertaintyWeight></logicTreeBranch>
 </logicTreeBranchSet>
 <logicTreeBranchSet branchSetID="area" uncertaintyType="setMSRAbsolute" applyToSources="shallow" applyToBranches="model1">
  <logicTreeBranch branchID="area0"><uncertaintyModel>WC1994</uncertaintyModel><uncertaintyWeight>0.55</uncertaintyWeight></logicTreeBranch>
  <logicTreeBranch branchID="area1"><uncertaintyModel>PeerMSR</uncertaintyModel><uncertaintyWeight>0.45</uncertaintyWeight></logicTreeBranch>
 </logicTreeBranchSet>
 <logicTreeBranchSet branchSetID="slope" uncertaintyType="bGRRelative" applyToTectonicRegionType="Stable Continental Crust" applyToBranches="dip0 area0 area1">
  <logicTreeBranch branchID="slope0"><uncertaintyModel>-0.1</uncertaintyModel><uncertaintyWeight>0.5</uncertaintyWeight></logicTreeBranch>
  <logicTreeBranch branchID="slope1"><uncertaintyModel>0.1</uncertaintyModel><uncertaintyWeight>0.5</uncertaintyWeight></logicTreeBranch>
 </logicTreeBranchSet>
</logicTree>
</nrml>
