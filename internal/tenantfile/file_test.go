package tenantfile

import (
	_ "embed"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// storedText is a file as users have it committed. It must open in every release, so it never changes.
//
//go:embed testdata/format1.json
var storedText string

func storedFile() *File {
	return &File{
		Objects: map[string][]Field{
			"Account": {
				{Name: "Homepage__c", Type: URL},
				{Name: "margin__c", Type: Number, Label: `Marge <nette> & "brute", en €`},
				{Name: "Region__c", Type: Picklist, Label: "Région", Indexed: true, Values: []string{"EMEA", "APAC"}},
				{Name: "Seats__c", Type: Integer},
				{Name: "Tags__c", Type: Multiselect, Values: []string{"a", "b"}},
			},
			"Subscription": {{Name: "Extra__c", Type: JSON}, {Name: "Signed__c", Type: Date}, {Name: "Synced__NS", Type: DateTime}, {Name: "Trial__c", Type: Boolean}},
		},
		CustomObjects: map[string][]Field{"car": {{Name: "Plate__c", Type: Text, Indexed: true}}, "marker": nil},
	}
}

func encoded(t *testing.T, e encoding.Encoding, text string) string {
	text, err := e.NewEncoder().String(text)
	require.NoError(t, err)
	return text
}

func edited(t *testing.T, from, to string) string {
	require.Contains(t, storedText, from)
	return strings.Replace(storedText, from, to, 1)
}

func TestTheWriterIsStable(t *testing.T) {
	file := storedFile()
	slices.Reverse(file.Objects["Account"])
	assert.Equal(t, storedText, string(file.Bytes()))
}

func TestAStoredFileOpensAsPeopleSaveIt(t *testing.T) {
	crlf := strings.ReplaceAll(storedText, "\n", "\r\n")
	for name, text := range map[string]string{
		"as written":             storedText,
		"BOM and CRLF":           "\ufeff" + crlf,
		"two BOMs":               "\ufeff\ufeff" + storedText,
		"PowerShell's UTF-16":    encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), crlf),
		"UTF-16BE":               encoded(t, unicode.UTF16(unicode.BigEndian, unicode.UseBOM), storedText),
		"UTF-16LE with no BOM":   encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), storedText),
		"UTF-16BE with no BOM":   encoded(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), storedText),
		"other case and spaces":  edited(t, `"name":"Synced__NS","type":"datetime"`, `"Type" : "DateTime", "Name": " Synced__NS "`),
		"defaults written out":   edited(t, `"type":"url"`, `"type":"url","label":null,"indexed":false`),
		"the format as a number": edited(t, `"format": 1`, `"format": 1.0`),
	} {
		file, err := Parse([]byte(text))
		require.NoError(t, err, name)
		assert.Equal(t, storedFile(), file, name)
	}
}

func TestABadFileNamesTheLineAndTheCause(t *testing.T) {
	for cause, text := range map[string]string{
		"the file is empty":                                    "\ufeff\r\n",
		"line 1: this is not a tenant file":                    `[{"format": 1}]`,
		"line 2: the format is 2, and this release":            edited(t, `"format": 1`, `"format": 2, "more": 1`),
		"line 6: the byte 0x80 is not UTF-8":                   encoded(t, charmap.Windows1252, storedText),
		"line 9: JSON takes no comma after the last":           edited(t, `["a","b"]}`, `["a","b"]},`),
		"line 5: a comma is missing":                           strings.ReplaceAll(edited(t, `"url"},`, `"url"}`), "\n", "\r\n"),
		"line 3: JSON takes no comments":                       edited(t, `"objects": {`, `"objects": { // ours`),
		"line 8: JSON takes straight double quotes":            edited(t, `"integer"`, `“integer”`),
		"line 8: JSON takes U+00A0":                            edited(t, `"integer"`, "\u00a0\"integer\""),
		"line 7: invalid character 'g' in string escape":       edited(t, `Région`, `Re\gion`),
		"line 4: a merge conflict":                             edited(t, `    "Account"`, "<<<<<<< HEAD\n"),
		"line 23: the file ends too soon":                      strings.TrimSuffix(storedText, "\n}\n") + "\n ",
		"line 25: more follows":                                storedText + storedText,
		`line 3: the file has "object"`:                        edited(t, `"objects"`, `"object"`),
		`line 11: "objects" has "account" twice`:               edited(t, `"Subscription"`, `"account"`),
		`line 8: "Account" has the field "REGION__c" twice`:    edited(t, `Seats__c`, `REGION__c`),
		`line 22: the list of fields of "marker" must start`:   edited(t, `"marker": []`, `"marker": {}`),
		`line 7: a field of "Account" has "indexd"`:            edited(t, `"indexed"`, `"indexd"`),
		`line 7: "indexed" in a field of "Account" must be`:    edited(t, `"indexed":true`, `"indexed":"yes"`),
		`line 8: a field of "Account" has the type "int"`:      edited(t, `"integer"`, `"int"`),
		`line 8: a field of "Account" needs a "name" and a "t`: edited(t, `,"type":"integer"`, ``),
	} {
		_, err := Parse([]byte(text))
		assert.ErrorContains(t, err, cause)
	}
}

func TestEveryCutOfAFileIsRefused(t *testing.T) {
	for end := range len(storedText) - len("\n") {
		_, err := Parse([]byte(storedText[:end]))
		require.Error(t, err, end)
	}
}

func TestDiffNamesEachDifference(t *testing.T) {
	found := storedFile()
	slices.Reverse(found.Objects["Account"][2].Values)
	assert.Empty(t, Diff(storedFile(), found))

	found.Objects["Account"][2] = Field{Name: "region__c", Type: Multiselect, Label: "Area", Values: []string{"EMEA"}}
	found.Objects["Subscription"] = found.Objects["Subscription"][1:]
	found.Objects["Order"] = []Field{{Name: "Channel__c", Type: Text}}
	found.CustomObjects = map[string][]Field{"car": nil, "van": nil}
	assert.Equal(t, []string{
		`Account.region__c has "name": "Region__c" in the file, but "region__c" in the tenant.`,
		`Account.region__c has "type": "picklist" in the file, but "multiselect" in the tenant.`,
		`Account.region__c has "label": "Région" in the file, but "Area" in the tenant.`,
		`Account.region__c has "values": ["APAC","EMEA"] in the file, but ["EMEA"] in the tenant.`,
		`Account.region__c has "indexed": true in the file, but false in the tenant.`,
		"Order.Channel__c is in the tenant but not in the file.",
		"Subscription.Extra__c is in the file but not in the tenant.",
		"car.Plate__c is in the file but not in the tenant.",
		"The custom object marker is in the file but not in the tenant.",
		"The custom object van is in the tenant but not in the file.",
	}, Diff(storedFile(), found))
}
