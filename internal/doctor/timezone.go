package doctor

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"zuora-graphql/internal/value"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

const (
	checkZone = "Time zone"
	maxZones  = 5
	setZone   = "Set ZUORA_TIMEZONE to the zone in Zuora's tenant profile."
)

// commonZones has a zone for each offset and rule in wide use, since Go cannot list them all.
var commonZones = strings.Fields(`
	America/Los_Angeles America/Denver America/Phoenix America/Chicago America/New_York America/Anchorage Pacific/Honolulu
	America/Mexico_City America/Bogota America/Halifax America/Puerto_Rico America/St_Johns America/Sao_Paulo America/Santiago
	America/Noronha Atlantic/Azores Atlantic/Cape_Verde UTC Europe/London Europe/Berlin Europe/Paris Europe/Helsinki Europe/Istanbul
	Europe/Moscow Africa/Lagos Africa/Johannesburg Africa/Cairo Asia/Jerusalem Asia/Tehran Asia/Dubai Asia/Kabul Asia/Karachi
	Asia/Kolkata Asia/Kathmandu Asia/Dhaka Asia/Yangon Asia/Bangkok Asia/Singapore Asia/Shanghai Australia/Perth Asia/Tokyo Asia/Seoul
	Australia/Darwin Australia/Adelaide Australia/Brisbane Australia/Sydney Pacific/Noumea Pacific/Auckland Pacific/Fiji
	Pacific/Tongatapu Pacific/Kiritimati Pacific/Pago_Pago`)

// sighting is how far ahead of UTC the tenant's clock was at one instant.
type sighting struct {
	at     time.Time
	offset int
}

func fits(zone *time.Location, seen []sighting) bool {
	return !slices.ContainsFunc(seen, func(s sighting) bool {
		_, offset := s.at.In(zone).Zone()
		return offset != s.offset
	})
}

// timeZone compares the clock times of v1 usage records with the instants that Object Query gives for them.
func (d *doctor) timeZone(ctx context.Context, records []row) finding {
	seen, err := d.sightings(ctx, records)
	if len(seen) == 0 {
		f := cannotTell(checkZone, "it takes a usage record that both v1 and Object Query give").because(err)
		if d.TimeZoneUnset {
			f.advice = "ZUORA_TIMEZONE is not set, so the gateway assumes " + d.TimeZone.String() + ". " + setZone
		}
		return f
	}
	var offsets []string
	for _, s := range seen {
		if offset := s.at.In(time.FixedZone("", s.offset)).Format("UTC-07:00"); !slices.Contains(offsets, offset) {
			offsets = append(offsets, offset)
		}
	}
	clock := "the tenant's usage times are at " + strings.Join(offsets[:min(len(offsets), 2)], " and ")
	if fits(d.TimeZone, seen) {
		return pass(checkZone, fmt.Sprintf("%s, which fits %s", clock, d.TimeZone))
	}
	detail := fmt.Sprintf("%s, which does not fit %s", clock, d.TimeZone)
	if d.TimeZoneUnset {
		detail = clock + ", and ZUORA_TIMEZONE is not set"
	}
	var fitting []string
	for _, name := range commonZones {
		if zone, err := time.LoadLocation(name); err == nil && len(fitting) < maxZones && fits(zone, seen) {
			fitting = append(fitting, name)
		}
	}
	if fitting == nil {
		return fail(checkZone, detail, setZone+" No common zone fits.")
	}
	return fail(checkZone, detail, setZone+" Zones that fit: "+strings.Join(fitting, ", ")+".")
}

func (d *doctor) sightings(ctx context.Context, records []row) (seen []sighting, err error) {
	o := catalog.Named("Usage")
	start := o.Field("startDateTime")
	same, err := d.byID(ctx, o, keys(records, "id", zuora.MaxIn), start.Param)
	for _, record := range records {
		clock, instant := record.cell(start, time.UTC), same[record.id()].cell(start, time.UTC)
		if clock.Local() && !instant.Null() && !instant.Unreadable() && !instant.Local() {
			at := value.Time(instant.Text()).Truncate(time.Second)
			seen = append(seen, sighting{at, int(value.Time(clock.Text()).Sub(at).Seconds())})
		}
	}
	return seen, err
}
