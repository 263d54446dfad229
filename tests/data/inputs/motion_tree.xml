<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
<logicTree logicTreeID="g">
<logicTreeBranchSet branchSetID="gm" uncertaintyType="gmpeModel" applyToTectonicRegionType="Crust">
<logicTreeBranch branchID="gm0"><uncertaintyModel>SadighEtAl1997</uncertaintyModel><uncertaintyWeight>0.4</uncertaintyWeight></logicTreeBranch>
<logicTreeBranch branchID="gm1"><uncertaintyModel>BooreEtAl2014</uncertaintyModel><uncertaintyWeight>0.6</uncertaintyWeight></logicTreeBranch>
</logicTreeBranchSet>
</logicTree>
</nrml>
