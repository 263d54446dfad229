<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
<logicTree logicTreeID="tree">
 <logicTreeBranchSet branchSetID="model" uncertaintyType="sourceModel">
  <logicTreeBranch branchID="model0"><uncertaintyModel>sources.xml</uncertaintyModel><uncertaintyWeight>1</uncertaintyWeight></logicTreeBranch>
 </logicTreeBranchSet>
 <logicTreeBranchSet branchSetID="trace" uncertaintyType="simpleFaultGeometryAbsolute" applyToSources="fault">
  <logicTreeBranch branchID="trace0"><uncertaintyModel><simpleFaultGeometry spacing="4"><gml:LineString><gml:posList>10.2 45.3 10.7 45.5</gml:posList></gml:LineString><dip>60</dip><upperSeismoDepth>1</upperSeismoDepth><lowerSeismoDepth>17</lowerSeismoDepth></simpleFaultGeometry></uncertaintyModel><uncertaintyWeight>0.5</uncertaintyWeight></logicTreeBranch>
  <logicTreeBranch branchID="trace1"><uncertaintyModel><simpleFaultGeometry spacing="3"><gml:LineString><gml:posList>10.1 45.2 10.5 45.45 10.9 45.5</gml:posList></gml:LineString><dip>35</dip><upperSeismoDepth>3</upperSeismoDepth><lowerSeismoDepth>15</lowerSeismoDepth></simpleFaultGeometry></uncertaintyModel><uncertaintyWeight>0.5</uncertaintyWeight></logicTreeBranch>
 </logicTreeBranchSet>
 <logicTreeBranchSet branchSetID="base" uncertaintyType="setLowerSeismDepthAbsolute" applyToSources="fault">
  <logicTreeBranch branchID="base0"><uncertaintyModel>14</uncertaintyModel><uncertaintyWeight>0.5</uncertaintyWeight></logicTreeBranch>
  <logicTreeBranch branchID="base1"><uncertaintyModel>20</uncertaintyModel><uncertaintyWeight>0.5</uncertaintyWeight></logicTreeBranch>
 </logicTreeBranchSet>
 <logicTreeBranchSet branchSetID="top" uncertaintyType="maxMagGRRelativeNoMoBalance" applyToSources="zone">
  <logicTreeBranch branchID="top0"><uncertaintyModel>0.0</uncertaintyModel><uncertaintyWeight>0.6</uncertaintyWeight></logicTreeBranch>
  <logicTreeBranch branchID="top1"><uncertaintyModel>0.4</uncertaintyModel><uncertaintyWeight>0.4</uncertaintyWeight></logicTreeBranch>
 </logicTreeBranchSet>
 <logicTreeBranchSet branchSetID="rate" uncertaintyType="incrementalMFDAbsolute" applyToSources="whole">
  <logicTreeBranch branchID="rate0"><uncertaintyModel><incrementalMFD minMag="7" binWidth="0.1"><occurRates>0.001 0.0005</occurRates></incrementalMFD></uncertaintyModel><uncertaintyWeight>0.5</uncertaintyWeight></logicTreeBranch>
  <logicTreeBranch branchID="rate1"><uncertaintyModel><incrementalMFD minMag="7.2" binWidth="0.1"><occurRates>0.0004</occurRates></incrementalMFD></uncertaintyModel><uncertaintyWeight>0.5</uncertaintyWeight></logicTreeBranch>
 </logicTreeBranchSet>
</logicTree>
</nrml>
