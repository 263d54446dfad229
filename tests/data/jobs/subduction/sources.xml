<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.4" xmlns:gml="http://www.opengis.net/gml">
<sourceModel name="invented">
 <simpleFaultSource id="bent" name="bent" tectonicRegion="Active Shallow Crust">
  <simpleFaultGeometry><gml:LineString><gml:posList>140.7 38.0 140.8 38.25 140.95 38.4</gml:posList></gml:LineString><dip>45</dip><upperSeismoDepth>2</upperSeismoDepth><lowerSeismoDepth>16</lowerSeismoDepth></simpleFaultGeometry>
  <magScaleRel>WC1994</magScaleRel><ruptAspectRatio>1.5</ruptAspectRatio>
  <YoungsCoppersmithMFD minMag="5.4" bValue="0.9" binWidth="0.1" characteristicMag="6.95" characteristicRate="0.001"/>
  <rake>90</rake>
 </simpleFaultSource>
 <simpleFaultSource id="slipping" name="slipping" tectonicRegion="Active Shallow Crust">
  <simpleFaultGeometry><gml:LineString><gml:posList>140.4 38.3 140.2 37.9</gml:posList></gml:LineString><dip>70</dip><upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>15</lowerSeismoDepth></simpleFaultGeometry>
  <magScaleRel>Leonard2014_Interplate</magScaleRel><ruptAspectRatio>2</ruptAspectRatio>
  <YoungsCoppersmithMFD minMag="5.5" bValue="1.0" binWidth="0.2" characteristicMag="7.0" totalMomentRate="5e16"/>
  <rake>-90</rake>
 </simpleFaultSource>
 <characteristicFaultSource id="segments" name="segments" tectonicRegion="Active Shallow Crust">
  <arbitraryMFD><occurRates>0.001 0.0004</occurRates><magnitudes>7.03 7.41</magnitudes></arbitraryMFD>
  <rake>80</rake>
  <surface><planarSurface><topLeft lon="140.5" lat="38.4" depth="1"/><topRight lon="140.5" lat="38.6" depth="1"/><bottomLeft lon="140.6" lat="38.4" depth="15"/><bottomRight lon="140.6" lat="38.6" depth="15"/></planarSurface><planarSurface><topLeft lon="140.52" lat="38.62" depth="2"/><topRight lon="140.52" lat="38.8" depth="2"/><bottomLeft lon="140.66" lat="38.62" depth="16"/><bottomRight lon="140.66" lat="38.8" depth="16"/></planarSurface></surface>
 </characteristicFaultSource>
 <areaSource id="background" name="background" tectonicRegion="Active Shallow Crust">
  <areaGeometry discretization="25"><gml:Polygon><gml:exterior><gml:LinearRing><gml:posList>139.5 37.2 141.3 37.4 141.4 39.2 139.8 39.0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon><upperSeismoDepth>1</upperSeismoDepth><lowerSeismoDepth>20</lowerSeismoDepth></areaGeometry>
  <magScaleRel>WC1994</magScaleRel><ruptAspectRatio>1</ruptAspectRatio>
  <truncGutenbergRichterMFD aValue="3.4" bValue="0.9" minMag="4.6" maxMag="7.05"/>
  <nodalPlaneDist><nodalPlane probability="0.7" strike="10" dip="45" rake="90"/><nodalPlane probability="0.3" strike="100" dip="90" rake="0"/></nodalPlaneDist>
  <hypoDepthDist><hypoDepth probability="0.5" depth="6"/><hypoDepth probability="0.5" depth="14"/></hypoDepthDist>
 </areaSource>
 <complexFaultSource id="trench" name="trench" tectonicRegion="Subduction Interface">
  <complexFaultGeometry><faultTopEdge><gml:LineString><gml:posList>143.2 39.3 8 143.0 38.3 8 142.6 37.3 9</gml:posList></gml:LineString></faultTopEdge><intermediateEdge><gml:LineString><gml:posList>142.4 39.4 22 142.2 38.4 24 141.8 37.5 23</gml:posList></gml:LineString></intermediateEdge><faultBottomEdge><gml:LineString><gml:posList>141.7 39.5 50 141.5 38.5 52 141.1 37.7 50</gml:posList></gml:LineString></faultBottomEdge></complexFaultGeometry>
  <magScaleRel>StrasserInterface</magScaleRel><ruptAspectRatio>1.5</ruptAspectRatio>
  <truncGutenbergRichterMFD aValue="5" bValue="0.9" minMag="7" maxMag="8.6"/>
  <rake>90</rake>
 </complexFaultSource>
 <areaSource id="slab" name="slab" tectonicRegion="Subduction IntraSlab">
  <areaGeometry><gml:Polygon><gml:exterior><gml:LinearRing><gml:posList>140.0 37.3 141.6 37.3 141.9 39.3 140.4 39.3</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon><upperSeismoDepth>50</upperSeismoDepth><lowerSeismoDepth>130</lowerSeismoDepth></areaGeometry>
  <magScaleRel>StrasserIntraslab</magScaleRel><ruptAspectRatio>1</ruptAspectRatio>
  <truncGutenbergRichterMFD aValue="4.2" bValue="0.95" minMag="5.6" maxMag="7.6"/>
  <nodalPlaneDist><nodalPlane probability="1" strike="190" dip="60" rake="90"/></nodalPlaneDist>
  <hypoDepthDist><hypoDepth probability="0.6" depth="70"/><hypoDepth probability="0.4" depth="110"/></hypoDepthDist>
 </areaSource>
</sourceModel>
</nrml>
