<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
<sourceModel name="invented"><sourceGroup tectonicRegion="Crust">
<areaSource id="A" name="領域"><areaGeometry>
<gml:Polygon><gml:exterior><gml:LinearRing><gml:posList>140 37 141 37 141 38 140 38</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon>
<upperSeismoDepth>1</upperSeismoDepth><lowerSeismoDepth>16</lowerSeismoDepth>
</areaGeometry>
<magScaleRel>WC1994</magScaleRel><ruptAspectRatio>1.5</ruptAspectRatio>
<truncGutenbergRichterMFD aValue="3.9" bValue="0.95" minMag="5.0" maxMag="7.0"/>
<nodalPlaneDist><nodalPlane probability="1.0" strike="30" dip="90" rake="0"/></nodalPlaneDist>
<hypoDepthDist><hypoDepth probability="1.0" depth="8"/></hypoDepthDist>
</areaSource>
<pointSource id="P" name="P"><pointGeometry><gml:Point><gml:pos>140.4 37.6</gml:pos></gml:Point>
<upperSeismoDepth>1</upperSeismoDepth><lowerSeismoDepth>16</lowerSeismoDepth>
</pointGeometry>
<magScaleRel>WC1994</magScaleRel><ruptAspectRatio>1.5</ruptAspectRatio>
<arbitraryMFD><occurRates>0.01 0.002</occurRates><magnitudes>5.5 6.2</magnitudes></arbitraryMFD>
<nodalPlaneDist><nodalPlane probability="1.0" strike="30" dip="90" rake="0"/></nodalPlaneDist>
<hypoDepthDist><hypoDepth probability="1.0" depth="8"/></hypoDepthDist>
</pointSource>
<simpleFaultSource id="F" name="F"><simpleFaultGeometry><gml:LineString><gml:posList>140.7 37.3 140.8 37.6</gml:posList></gml:LineString><dip>60</dip>
<upperSeismoDepth>1</upperSeismoDepth><lowerSeismoDepth>16</lowerSeismoDepth>
</simpleFaultGeometry>
<magScaleRel>WC1994</magScaleRel><ruptAspectRatio>1.5</ruptAspectRatio>
<YoungsCoppersmithMFD minMag="5.0" bValue="1.0" binWidth="0.25" characteristicMag="6.75" characteristicRate="0.001"/><rake>90</rake>
</simpleFaultSource>
<complexFaultSource id="C" name="C"><complexFaultGeometry>
<faultTopEdge><gml:LineString><gml:posList>141.5 37.8 5 141.5 37.3 5</gml:posList></gml:LineString></faultTopEdge>
<faultBottomEdge><gml:LineString><gml:posList>141.2 37.8 25 141.2 37.3 25</gml:posList></gml:LineString></faultBottomEdge>
</complexFaultGeometry>
<magScaleRel>WC1994</magScaleRel><ruptAspectRatio>1.5</ruptAspectRatio>
<incrementalMFD minMag="6.5" binWidth="0.5"><occurRates>0.002 0.001</occurRates></incrementalMFD><rake>90</rake>
</complexFaultSource>
</sourceGroup></sourceModel>
</nrml>
