<worksheet><dimension ref="A1:B5"/><sheetData>
<row r="1"><c r="A1" t="inlineStr"><is><t>A</t></is></c><c r="B1" t="inlineStr"><is><t>y</t></is></c></row>
<row r="2"><c r="A2" t="str"><v>a</v></c><c r="B2"><v>1.5</v></c></row>
<row r="3" hidden="1"><c r="B3"><v>2</v></c></row>
<row r="4"><c r="A4" t="e"><v>#REF!</v></c><c r="B4"><f t="shared" ref="B4:B5" si="0">SUM(B2:B3)</f><v>3.5</v></c></row>
<row r="5"><c r="A5" t="d"><v>2020-03-01</v></c><c r="B5"><f t="shared" si="0"/><v>0</v></c></row>
</sheetData><mergeCells><mergeCell ref="A2:A3"/></mergeCells></worksheet>
