package sample

import "strings"

// place is where a customer is, with what follows from it.
type place struct {
	city, state, postalCode, country, street, phone string
	region, currency, legalForm                     string
	tax                                             string
	taxRate                                         amount
}

// The phone prefixes are from ranges kept for fiction, where a country has one.
var places = []place{
	{"Austin", "Texas", "78701", "United States", "Juniper Street", "+1 512 555 01", "AMER", "USD", "Inc.", "Sales Tax", 825 * cent / 100},
	{"Portland", "Oregon", "97204", "United States", "Alder Way", "+1 503 555 01", "AMER", "USD", "LLC", "", 0},
	{"Denver", "Colorado", "80202", "United States", "Foothill Avenue", "+1 303 555 01", "AMER", "USD", "Co.", "", 0},
	{"Atlanta", "Georgia", "30303", "United States", "Magnolia Road", "+1 404 555 01", "AMER", "USD", "Corp.", "", 0},
	{"Oakland", "California", "94607", "United States", "Estuary Drive", "+1 510 555 01", "AMER", "USD", "Inc.", "", 0},
	{"Toronto", "Ontario", "M5H 2N2", "Canada", "Birchmount Lane", "+1 416 555 01", "AMER", "CAD", "Ltd.", "HST", 13 * cent},
	{"Leeds", "West Yorkshire", "LS1 4AP", "United Kingdom", "Canal Wharf", "+44 113 496 00", "EMEA", "GBP", "Ltd", "VAT", 20 * cent},
	{"München", "Bayern", "80331", "Germany", "Lindenstraße", "+49 89 99998 0", "EMEA", "EUR", "GmbH", "VAT", 19 * cent},
	{"Lyon", "Rhône", "69002", "France", "Rue des Tanneurs", "+33 4 65 71 00 ", "EMEA", "EUR", "SAS", "VAT", 20 * cent},
	{"Sydney", "New South Wales", "2000", "Australia", "Wattle Parade", "+61 2 5550 01", "APAC", "AUD", "Pty Ltd", "GST", 10 * cent},
	{"Singapore", "Singapore", "048616", "Singapore", "Quayside Walk", "+65 0555 01", "APAC", "SGD", "Pte. Ltd.", "GST", 9 * cent},
}

// Indexes into places.
const (
	austin, portland, denver, oakland, toronto, leeds, munich, lyon, sydney = 0, 1, 2, 4, 5, 6, 7, 8, 9
)

// founded names the first accounts, and those whose names try out a filter's escaping.
var founded = map[int]struct {
	name  string
	place int
}{
	1: {"Larkspur Robotics", austin}, 2: {"Meridian Freightways", oakland}, 3: {"Larkspur Field Services", austin},
	4: {"Larkspur Robotics Europe", munich}, 5: {"Halcyon Ridge Holdings", denver}, 10: {"Tidewater Analytics", portland},
	21: {"Okafor, Lindqvist & Rao", leeds}, 34: {"Café Lumière Numérique", lyon}, 55: {"Plan+Build Studio", sydney},
	89: {"Northmoor Systems [EMEA]", leeds}, 144: {"Müller & Söhne Messtechnik", munich}, 177: {"O'Dwyer Marine (Pacific)", sydney},
	233: {"Érablière Côté, Inc.", toronto},
}

var (
	firstWords = strings.Fields(`Alderbrook Amberline Ashgrove Basalt Bellwether Birchline Bluefin Bramblewood Brightwell Cairnstone
		Cedarfall Cinderpeak Copperleaf Crestwick Driftwood Eastmere Elmhollow Emberly Fernhill Finchley Flintlock Foxglove Glenhaven
		Goldcrest Harrowgate Hazelmoor Ironbark Junipero Kestrel Lanternfish Lodestar Marlowe Millrace Moonrake Nettlefield Oakhurst
		Osprey Pebblecreek Pinemarten Quillon Ravenscar Redfern Saltmarsh Silverbirch Stonechat Thistledown Umberfield Vesper
		Westerly Willowmere Wrenfield Yarrow Zephyrine`)
	trades = strings.Fields(`Analytics Biotech Logistics Media Energy Health Foods Robotics Insurance Learning Outfitters Labs
		Mobility Payments Studios Networks Travel`)
	firstNames = strings.Fields(`Aisha Amir Ana Ben Camille Chloé Daniel Elena Farid Grace Hana Ingrid Jamal Jonas Kavya Leo Lucía
		Mateo Mei Nadia Noah Olu Priya Rafael Sana Søren Tomás Uma Wei Yuki Zoë`)
	lastNames = strings.Fields(`Abara Bergström Castillo Dubois Eze Fischer García Haddad Ito Jensen Kowalski Lim Moreau Nakamura
		O'Neill Patel Quinn Rossi Singh Tan Usman Vega Walsh Xu Yilmaz Zimmermann`)

	unaccent = strings.NewReplacer("é", "e", "è", "e", "ë", "e", "á", "a", "í", "i", "ô", "o", "ö", "o", "ø", "o", "ü", "u")
)

// companyName differs for each n, since the lengths of the two word lists share no factor.
func companyName(n int) string {
	return firstWords[n*7%len(firstWords)] + " " + trades[n*5%len(trades)]
}

// slug makes a name fit for a mail address.
func slug(name string) string {
	return strings.Map(func(r rune) rune {
		if r < 'a' || r > 'z' {
			return -1
		}
		return r
	}, unaccent.Replace(strings.ToLower(name)))
}

func (c *company) personName() string { return pick(c, firstNames...) + " " + pick(c, lastNames...) }
