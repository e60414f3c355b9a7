package problem

// WarningCode is the code of an entry of extensions.warnings.
type WarningCode string

// The warnings.
const (
	OtherVersions      WarningCode = "OTHER_VERSIONS"
	NotInEffect        WarningCode = "NOT_IN_EFFECT"
	TieredPrice        WarningCode = "TIERED_PRICE"
	NotInForce         WarningCode = "NOT_IN_FORCE"
	MoreRows           WarningCode = "MORE_ROWS"
	ShortPage          WarningCode = "SHORT_PAGE"
	WrongKey           WarningCode = "WRONG_KEY"
	UnknownValue       WarningCode = "UNKNOWN_VALUE"
	UnknownCustomField WarningCode = "UNKNOWN_CUSTOM_FIELD"
	TimeZoneUnset      WarningCode = "TIMEZONE_UNSET"
	Stale              WarningCode = "STALE"
	UnlikeSum          WarningCode = "UNLIKE_SUM"
	UnlabelledSum      WarningCode = "UNLABELLED_SUM"
	NoValues           WarningCode = "NO_VALUES"
	PricePeriod        WarningCode = "PRICE_PERIOD"
)

// WarningCodes are all of them.
var WarningCodes = []WarningCode{
	OtherVersions, NotInEffect, TieredPrice, NotInForce, MoreRows, ShortPage, WrongKey, UnknownValue, UnknownCustomField, TimeZoneUnset, Stale,
	UnlikeSum, UnlabelledSum, NoValues, PricePeriod,
}

// Warning tells a query's author of an answer that is true but may mislead, and what to write instead.
type Warning struct {
	Code    WarningCode `json:"code"`
	Message string      `json:"message"`
	// Path names a field of the query, so it has no list indexes.
	Path []string `json:"path"`
	// Argument is set for a condition of that field, and is its place in the arguments, such as "scan.invoices".
	Argument string `json:"argument,omitempty"`
}
