<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
<siteModel>
 <site lon="10.6" lat="45.4" vs30="350" vs30Type="measured" z1pt0="200" z2pt5="2"/>
 <site lon="10.3" lat="45.7" vs30="900" vs30Type="inferred" z1pt0="20" z2pt5="0.5"/>
</siteModel>
</nrml>
