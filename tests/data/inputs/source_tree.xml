<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
<logicTree logicTreeID="s">
<logicTreeBranchSet branchSetID="sm" uncertaintyType="sourceModel">
<logicTreeBranch branchID="sm0"><uncertaintyModel>sources.xml</uncertaintyModel><uncertaintyWeight>1.0</uncertaintyWeight></logicTreeBranch>
</logicTreeBranchSet>
<logicTreeBranchSet branchSetID="ab" uncertaintyType="abGRAbsolute" applyToSources="A">
<logicTreeBranch branchID="ab0"><uncertaintyModel>3.5 0.9</uncertaintyModel><uncertaintyWeight>0.5</uncertaintyWeight></logicTreeBranch>
<logicTreeBranch branchID="ab1"><uncertaintyModel>3.9 1.0</uncertaintyModel><uncertaintyWeight>0.5</uncertaintyWeight></logicTreeBranch>
</logicTreeBranchSet>
<logicTreeBranchSet branchSetID="mx" uncertaintyType="maxMagGRRelative" applyToSources="A">
<logicTreeBranch branchID="mx0"><uncertaintyModel>0.0</uncertaintyModel><uncertaintyWeight>0.5</uncertaintyWeight></logicTreeBranch>
<logicTreeBranch branchID="mx1"><uncertaintyModel>0.5</uncertaintyModel><uncertaintyWeight>0.5</uncertaintyWeight></logicTreeBranch>
</logicTreeBranchSet>
<logicTreeBranchSet branchSetID="dip" uncertaintyType="simpleFaultDipAbsolute" applyToSources="F">
<logicTreeBranch branchID="dip0"><uncertaintyModel>45</uncertaintyModel><uncertaintyWeight>0.5</uncertaintyWeight></logicTreeBranch>
<logicTreeBranch branchID="dip1"><uncertaintyModel>60</uncertaintyModel><uncertaintyWeight>0.5</uncertaintyWeight></logicTreeBranch>
</logicTreeBranchSet>
</logicTree>
</nrml>
