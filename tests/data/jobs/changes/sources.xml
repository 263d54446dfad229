<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
<sourceModel name="invented">
<sourceGroup tectonicRegion="Active Shallow Crust">
 <simpleFaultSource id="fault" name="fault" tectonicRegion="Active Shallow Crust">
  <simpleFaultGeometry><gml:LineString><gml:posList>10.2 45.3 10.7 45.5</gml:posList></gml:LineString><dip>60</dip><upperSeismoDepth>1</upperSeismoDepth><lowerSeismoDepth>17</lowerSeismoDepth></simpleFaultGeometry>
  <magScaleRel>WC1994</magScaleRel><ruptAspectRatio>2</ruptAspectRatio>
  <truncGutenbergRichterMFD aValue="2.6" bValue="0.85" minMag="6" maxMag="7"/>
  <rake>90</rake>
 </simpleFaultSource>
 <areaSource id="zone" name="zone" tectonicRegion="Active Shallow Crust">
  <areaGeometry><gml:Polygon><gml:exterior><gml:LinearRing><gml:posList>10.1 45.1 10.9 45.2 10.8 45.9 10.0 45.8</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon><upperSeismoDepth>10</upperSeismoDepth><lowerSeismoDepth>24</lowerSeismoDepth></areaGeometry>
  <magScaleRel>WC1994</magScaleRel><ruptAspectRatio>1</ruptAspectRatio>
  <truncGutenbergRichterMFD aValue="3.4" bValue="1" minMag="5" maxMag="6.8"/>
  <nodalPlaneDist><nodalPlane probability="1" strike="30" dip="50" rake="90"/></nodalPlaneDist>
  <hypoDepthDist><hypoDepth probability="1" depth="23"/></hypoDepthDist>
 </areaSource>
 <characteristicFaultSource id="whole" name="whole" tectonicRegion="Active Shallow Crust">
  <incrementalMFD minMag="7" binWidth="0.1"><occurRates>0.001</occurRates></incrementalMFD>
  <rake>0</rake>
  <surface><complexFaultGeometry><faultTopEdge><gml:LineString><gml:posList>10.0 45.9 2 10.6 46.0 3</gml:posList></gml:LineString></faultTopEdge><faultBottomEdge><gml:LineString><gml:posList>10.02 45.85 18 10.62 45.93 16</gml:posList></gml:LineString></faultBottomEdge></complexFaultGeometry></surface>
 </characteristicFaultSource>
</sourceGroup>
</sourceModel>
</nrml>
