package row

import (
	"zuora-graphql/internal/value"
	"zuora-graphql/zuora/catalog"
)

// Superseded reports whether the row is known to be an old version. Where a tenant keeps no versions, rows lack the flag.
func (r *Record) Superseded() bool {
	flag := r.Object().Latest
	return flag != "" && r.Named(flag) == "false"
}

// Amended reports whether the row is known to have other versions.
func (r *Record) Amended() bool {
	o := r.Object()
	version := r.Named(o.Version)
	return r.Superseded() || r.Named(o.Latest) != "" && version != "" && version != "1"
}

// OtherVersionsMatter reports whether a list of these versions of the row may have to be joined on other ids than its own.
func (r *Record) OtherVersionsMatter(versions catalog.Versions) bool {
	if versions == catalog.LatestVersion {
		return r.Superseded()
	}
	return versions == catalog.AllVersions && (r.Superseded() || r.Named(r.Object().Version) != "1")
}

// CompareVersions puts the oldest first.
func CompareVersions(a, b *Record) int {
	version := a.Object().Version
	return value.Compare(catalog.Int, a.Named(version), b.Named(version))
}
