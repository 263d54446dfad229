<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.4" xmlns:gml="http://www.opengis.net/gml">
<logicTree logicTreeID="tree">
<logicTreeBranchingLevel branchingLevelID="l0">
 <logicTreeBranchSet branchSetID="crust" uncertaintyType="gmpeModel" applyToTectonicRegionType="Active Shallow Crust">
  <logicTreeBranch branchID="crust0"><uncertaintyModel>ChiouYoungs2008</uncertaintyModel><uncertaintyWeight>0.4</uncertaintyWeight></logicTreeBranch>
  <logicTreeBranch branchID="crust1"><uncertaintyModel>MorikawaFujiwara2013Crustal</uncertaintyModel><uncertaintyWeight>0.35</uncertaintyWeight></logicTreeBranch>
  <logicTreeBranch branchID="crust2"><uncertaintyModel>ZhaoEtAl2006Asc</uncertaintyModel><uncertaintyWeight>0.25</uncertaintyWeight></logicTreeBranch>
 </logicTreeBranchSet>
</logicTreeBranchingLevel>
<logicTreeBranchingLevel branchingLevelID="l1">
 <logicTreeBranchSet branchSetID="plate" uncertaintyType="gmpeModel" applyToTectonicRegionType="Subduction Interface">
  <logicTreeBranch branchID="plate0"><uncertaintyModel>ZhaoEtAl2006SInter</uncertaintyModel><uncertaintyWeight>0.5</uncertaintyWeight></logicTreeBranch>
  <logicTreeBranch branchID="plate1"><uncertaintyModel>MorikawaFujiwara2013SubInterface</uncertaintyModel><uncertaintyWeight>0.5</uncertaintyWeight></logicTreeBranch>
 </logicTreeBranchSet>
</logicTreeBranchingLevel>
<logicTreeBranchingLevel branchingLevelID="l2">
 <logicTreeBranchSet branchSetID="slab" uncertaintyType="gmpeModel" applyToTectonicRegionType="Subduction IntraSlab">
  <logicTreeBranch branchID="slab0"><uncertaintyModel>[ZhaoEtAl2006SSlab]</uncertaintyModel><uncertaintyWeight>1</uncertaintyWeight></logicTreeBranch>
 </logicTreeBranchSet>
</logicTreeBranchingLevel>
</logicTree>
</nrml>
