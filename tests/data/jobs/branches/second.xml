<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
<sourceModel name="invented">
<sourceGroup tectonicRegion="Active Shallow Crust">
 <simpleFaultSource id="shallow" name="shallow" tectonicRegion="Active Shallow Crust">
  <simpleFaultGeometry><gml:LineString><gml:posList>10.2 45.3 10.7 45.5</gml:posList></gml:LineString><dip>45</dip><upperSeismoDepth>1</upperSeismoDepth><lowerSeismoDepth>17</lowerSeismoDepth></simpleFaultGeometry>
  <magScaleRel>WC1994</magScaleRel><ruptAspectRatio>2</ruptAspectRatio>
  <truncGutenbergRichterMFD aValue="2.6" bValue="0.85" minMag="6" maxMag="7"/>
  <rake>90</rake>
 </simpleFaultSource>
</sourceGroup>
<sourceGroup tectonicRegion="Stable Continental Crust">
 <areaSource id="zone" name="zone" tectonicRegion="Stable Continental Crust">
  <areaGeometry><gml:Polygon><gml:exterior><gml:LinearRing><gml:posList>10.1 45.1 10.9 45.2 10.8 45.9 10.0 45.8</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon><upperSeismoDepth>2</upperSeismoDepth><lowerSeismoDepth>22</lowerSeismoDepth></areaGeometry>
  <magScaleRel>CEUS2011</magScaleRel><ruptAspectRatio>1</ruptAspectRatio>
  <truncGutenbergRichterMFD aValue="3.3" bValue="1" minMag="5" maxMag="6.6"/>
  <nodalPlaneDist><nodalPlane probability="1" strike="30" dip="80" rake="0"/></nodalPlaneDist>
  <hypoDepthDist><hypoDepth probability="1" depth="10"/></hypoDepthDist>
 </areaSource>
</sourceGroup>
</sourceModel>
</nrml>
