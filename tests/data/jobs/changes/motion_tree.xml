<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
<logicTree logicTreeID="tree">
 <logicTreeBranchSet branchSetID="crust" uncertaintyType="gmpeModel" applyToTectonicRegionType="Active Shallow Crust">
  <logicTreeBranch branchID="crust0"><uncertaintyModel>ZhaoEtAl2006Asc</uncertaintyModel><uncertaintyWeight>0.5</uncertaintyWeight><uncertaintyWeight imt="SA(1.0)">0.1</uncertaintyWeight></logicTreeBranch>
  <logicTreeBranch branchID="crust1"><uncertaintyModel>BooreEtAl2014</uncertaintyModel><uncertaintyWeight>0.5</uncertaintyWeight><uncertaintyWeight imt="SA(1.0)">0.9</uncertaintyWeight></logicTreeBranch>
 </logicTreeBranchSet>
</logicTree>
</nrml>
