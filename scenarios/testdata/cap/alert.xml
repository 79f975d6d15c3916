<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2">
<identifier>flood-1</identifier><sender>drill@example.org</sender><sent>2020-01-01T00:00:00+00:00</sent>
<status>Exercise</status><msgType>Alert</msgType><scope>Public</scope>
<info><language>en</language><category>Met</category><event>Flood</event>
<urgency>Immediate</urgency><severity>Severe</severity><certainty>Observed</certainty>
<expires>2020-01-01T00:10:00+00:00</expires><headline>Flood likely</headline>
<area><areaDesc>Harbour</areaDesc><circle>10,20 2</circle></area></info>
</alert>
