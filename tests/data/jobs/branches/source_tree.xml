<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
<logicTree logicTreeID="tree">
 <logicTreeBranchSet branchSetID="model" uncertaintyType="sourceModel">
  <logicTreeBranch branchID="model0"><uncertaintyModel>first.xml</uncertaintyModel><uncertaintyWeight>0.6</uncertaintyWeight></logicTreeBranch>
  <logicTreeBranch branchID="model1"><uncertaintyModel>second.xml</uncertaintyModel><uncertaintyWeight>0.4</uncertaintyWeight></logicTreeBranch>
 </logicTreeBranchSet>
 <logicTreeBranchSet branchSetID="extra" uncertaintyType="extendModel" applyToBranches="model1">
  <logicTreeBranch branchID="extra0"><uncertaintyModel>extra.xml</uncertaintyModel><uncertaintyWeight>1</uncertaintyWeight></logicTreeBranch>
 </logicTreeBranchSet>
 <logicTreeBranchSet branchSetID="dip" uncertaintyType="simpleFaultDipRelative" applyToSources="fault" applyToBranches="model0">
  <logicTreeBranch branchID="dip0"><uncertaintyModel>-10</uncertaintyModel><uncertaintyWeight>0.3</uncertaintyWeight></logicTreeBranch>
  <logicTreeBranch branchID="dip1"><uncertaintyModel>10</uncertaintyModel><uncertaintyWeight>0.7</uncertaintyWeight></logicTreeBranch>
 </logicTreeBranchSet>
 <logicTreeBranchSet branchSetID="slope" uncertaintyType="bGRRelative" applyToTectonicRegionType="Active Shallow Crust" applyToBranches="dip0">
  <logicTreeBranch branchID="slope0"><uncertaintyModel>-0.1</uncertaintyModel><uncertaintyWeight>0.5</uncertaintyWeight></logicTreeBranch>
  <logicTreeBranch branchID="slope1"><uncertaintyModel>0.1</uncertaintyModel><uncertaintyWeight>0.5</uncertaintyWeight></logicTreeBranch>
 </logicTreeBranchSet>
 <logicTreeBranchSet branchSetID="top" uncertaintyType="maxMagGRRelative" applyToTectonicRegionType="Stable Continental Crust">
  <logicTreeBranch branchID="top0"><uncertaintyModel>0.0</uncertaintyModel><uncertaintyWeight>0.6</uncertaintyWeight></logicTreeBranch>
  <logicTreeBranch branchID="top1"><uncertaintyModel>0.4</uncertaintyModel><uncertaintyWeight>0.4</uncertaintyWeight></logicTreeBranch>
 </logicTreeBranchSet>
</logicTree>
</nrml>
