<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
<sourceModel name="invented">
<sourceGroup tectonicRegion="Active Shallow Crust">
 <pointSource id="quiet" name="quiet" tectonicRegion="Active Shallow Crust">
  <pointGeometry><gml:Point><gml:pos>10.9 45.1</gml:pos></gml:Point><upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>12</lowerSeismoDepth></pointGeometry>
  <magScaleRel>PointMSR</magScaleRel><ruptAspectRatio>1</ruptAspectRatio>
  <incrementalMFD minMag="5.1" binWidth="0.3"><occurRates>0.001 0 0.0002</occurRates></incrementalMFD>
  <nodalPlaneDist><nodalPlane probability="1" strike="0" dip="90" rake="0"/></nodalPlaneDist>
  <hypoDepthDist><hypoDepth probability="1" depth="5"/></hypoDepthDist>
 </pointSource>
</sourceGroup>
</sourceModel>
</nrml>
