<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2">
<identifier>flood-2</identifier><sender>drill@example.org</sender><sent>2020-01-01T00:02:00+00:00</sent>
<status>Exercise</status><msgType>Update</msgType><scope>Public</scope><references>drill@example.org,flood-1,2020-01-01T00:00:00+00:00</references>
<info><language>en</language><category>Met</category><event>Flood</event>
<urgency>Immediate</urgency><severity>Severe</severity><certainty>Observed</certainty>
<expires>2020-01-01T00:10:00+00:00</expires><headline>Leave now</headline>
<area><areaDesc>Harbour</areaDesc><circle>10,20 15</circle></area></info>
</alert>
