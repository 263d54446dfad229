<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
<logicTree logicTreeID="tree">
 <logicTreeBranchSet branchSetID="model" uncertaintyType="sourceModel">
  <logicTreeBranch branchID="model0"><uncertaintyModel>sources.xml</uncertaintyModel><uncertaintyWeight>1</uncertaintyWeight></logicTreeBranch>
 </logicTreeBranchSet>
</logicTree>
</nrml>
