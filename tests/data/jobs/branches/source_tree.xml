<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
<logicTree logicTreeID="tree">
 <logicTreeBranchSet branchSetID="model" uncertaintyType="sourceModel">
  <logicTreeBranch branchID="model0"><uncertaintyModel>first.xml</uncertaintyModel><uncertaintyWeight>0.6</uncertaintyWeight></logicTreeBranch>
  <logicTreeBranch branchID="model1"><uncertaintyModel>second.xml</uncertaintyModel><uncertaintyWeight>0.4</uncertaintyWeight></logicTreeBranch>
 </logicTreeBranchSet>
 <logicTreeBranchSet branchSetID="extra" uncertaintyType="extendModel">
  <logicTreeBranch branchID="extra0"><uncertaintyModel>swarm.xml</uncertaintyModel><uncertaintyWeight>0.3</uncertaintyWeight></logicTreeBranch>
  <logicTreeBranch branchID="extra1"><uncertaintyModel>quiet.xml</uncertaintyModel><uncertaintyWeight>0.7</uncertaintyWeight></logicTreeBranch>
 </logicTreeBranchSet>
 <logicTreeBranchSet branchSetID="rate" uncertaintyType="abGRAbsolute" applyToSources="swarm" applyToBranches="extra0">
  <logicTreeBranch branchID="rate0"><uncertaintyModel>3 1</uncertaintyModel><uncertaintyWeight>0.3</uncertaintyWeight></logicTreeBranch>
  <logicTreeBranch branchID="rate1"><uncertaintyModel>2.8 0.9</uncertaintyModel><uncertaintyWeight>0.7</uncertaintyWeight></logicTreeBranch>
 </logicTreeBranchSet>
 <logicTreeBranchSet branchSetID="top" uncertaintyType="maxMagGRRelative" applyToTectonicRegionType="Stable Continental Crust">
  <logicTreeBranch branchID="top0"><uncertaintyModel>0.0</uncertaintyModel><uncertaintyWeight>0.6</uncertaintyWeight></logicTreeBranch>
  <logicTreeBranch branchID="top1"><uncertaintyModel>0.4</uncertaintyModel><uncertaintyWeight>0.4</uncertaintyWeight></logicTreeBranch>
 </logicTreeBranchSet>
</logicTree>
</nrml>
