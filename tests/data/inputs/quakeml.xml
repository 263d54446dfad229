<?xml version="1.0"?>
<q:quakeml xmlns:q="q"><eventParameters><event publicID="e"><preferredOriginID>o2</preferredOriginID><type>earthquake</type>
<origin publicID="o1"><time><value>1999-01-01T00:00:00Z</value></time></origin>
<origin publicID="o2"><time><value>2001-02-03T04:05:06.5Z</value></time><depth><value>12500.0</value>
</depth><longitude><value>140.25</value></longitude><latitude><value>37.5</value></latitude></origin>
<magnitude publicID="m"><mag><value>6.1</value></mag><type>Mjma</type></magnitude></event><event publicID="e"><preferredOriginID>o2</preferredOriginID><type>earthquake</type>
<origin publicID="o1"><time><value>1999-01-01T00:00:00Z</value></time></origin>
<origin publicID="o2"><time><value>2015-12-31T23:59:00Z</value></time><depth><value>40000.0</value>
</depth><longitude><value>141.75</value></longitude><latitude><value>38.25</value></latitude></origin>
<magnitude publicID="m"><mag><value>5.2</value></mag><type>Mjma</type></magnitude></event></eventParameters></q:quakeml>
