package catalog

import "slices"

// ScopeArgument is an argument by which a list, or a condition on a list, says which rows it means.
type ScopeArgument string

// The arguments.
const (
	ArgVersions    ScopeArgument = "versions"
	ArgInEffect    ScopeArgument = "inEffect"
	ArgAllVersions ScopeArgument = "allVersions"
	ArgActiveOn    ScopeArgument = "activeOn"
)

// ScopeArguments are all of them.
var ScopeArguments = [...]ScopeArgument{ArgVersions, ArgInEffect, ArgAllVersions, ArgActiveOn}

// Takes reports whether the object's list under the relation has the argument. The relation is nil at the root.
func (o *Object) Takes(argument ScopeArgument, under *Relation) bool {
	current := under != nil && under.InForceToday
	switch argument {
	case ArgVersions:
		return o.Latest != "" && (under == nil || under.Join == nil) || o.VersionOf != "" && !current
	case ArgInEffect:
		return o.Effect != nil
	case ArgAllVersions:
		return under != nil && under.Versions == OwnOrAllVersions
	case ArgActiveOn:
		return o.InForce != nil && !current || o.InService != nil
	}
	return false
}

// IsState reports whether the field is one that an old version of the row has an outdated value for.
func (o *Object) IsState(f *Field) bool {
	return o.Latest != "" && f.Kind != ID && !slices.Contains(o.Lasting, f.Name)
}
