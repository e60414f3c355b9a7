package released

import (
	"fmt"
	"go/constant"
	"go/types"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// outliner writes what another program can see of a package, as Go declarations with no bodies.
//
// apidiff compares outlines and not the packages themselves, for two reasons. It would take a type
// that moved to an internal package behind an alias for a different type, and never look at its
// members. And the compiler's export data is neither readable nor the same in every Go release.
type outliner struct {
	pkg *types.Package
	// aliases gives internal types the public names that they have.
	aliases map[*types.TypeName]*types.TypeName
	imports map[string]string
	// names are the package's own objects to declare: the exported ones, and those that they mention.
	names []types.Object
}

// opaque stands for every internal type that has no public name. No other program can name one, so it may change.
const opaque = "internal"

func isInternal(path string) bool {
	return slices.Contains(strings.Split(path, "/"), "internal")
}

func exported(pkg *types.Package) (objects []types.Object) {
	for _, name := range pkg.Scope().Names() {
		if object := pkg.Scope().Lookup(name); object.Exported() {
			objects = append(objects, object)
		}
	}
	return objects
}

// outlines returns the outline of each package that exports something, by its path.
func outlines(public []*types.Package) map[string]string {
	aliases := map[*types.TypeName]*types.TypeName{}
	for _, pkg := range public {
		for _, object := range exported(pkg) {
			name, isType := object.(*types.TypeName)
			target, isNamed := types.Unalias(object.Type()).(*types.Named)
			if isType && isNamed && target.Obj().Pkg() != nil && isInternal(target.Obj().Pkg().Path()) && aliases[target.Obj()] == nil {
				aliases[target.Obj()] = name
			}
		}
	}
	texts := map[string]string{}
	for _, pkg := range public {
		if o := (outliner{pkg, aliases, map[string]string{}, exported(pkg)}); len(o.names) > 0 {
			texts[pkg.Path()] = o.file()
		}
	}
	return texts
}

func (o *outliner) file() string {
	var declarations []string
	for i := 0; i < len(o.names); i++ {
		declarations = append(declarations, o.declare(o.names[i])...)
	}
	lines := []string{fmt.Sprintf("package %s // %s", o.pkg.Name(), o.pkg.Path())}
	for _, name := range slices.Sorted(maps.Keys(o.imports)) {
		lines = append(lines, fmt.Sprintf("import %s %q", name, o.imports[name]))
	}
	return strings.Join(append(append(lines, "type "+opaque+" struct{}"), declarations...), "\n") + "\n"
}

func (o *outliner) declare(object types.Object) []string {
	name := object.Name()
	switch object := object.(type) {
	case *types.Const:
		value := object.Val().ExactString()
		if object.Val().Kind() == constant.Float {
			nearest, _ := constant.Float64Val(object.Val())
			value = strconv.FormatFloat(nearest, 'e', -1, 64)
		}
		if basic, ok := object.Type().(*types.Basic); !ok || basic.Info()&types.IsUntyped == 0 {
			name += " " + o.typeOf(object.Type())
		}
		return []string{"const " + name + " = " + value}
	case *types.Var:
		return []string{"var " + name + " " + o.typeOf(object.Type())}
	case *types.Func:
		line := "func " + name + o.signature(object.Signature())
		if object.Signature().TypeParams().Len() > 0 {
			line += " {}" // The type checker wants a body here.
		}
		return []string{line}
	}

	named, ok := types.Unalias(object.Type()).(*types.Named)
	if !ok || named.Obj() != object && o.aliases[named.Obj()] != object {
		return []string{"type " + name + " = " + o.typeOf(object.Type())}
	}
	lines := []string{"type " + name + o.typeParams(named.TypeParams()) + " " + o.typeOf(named.Underlying())}
	onValues := types.NewMethodSet(named)
	for selection := range types.NewMethodSet(types.NewPointer(named)).Methods() {
		method := selection.Obj().(*types.Func)
		if !method.Exported() {
			continue
		}
		receiver := name + bracketed(slices.Collect(method.Signature().RecvTypeParams().TypeParams()), (*types.TypeParam).String)
		if onValues.Lookup(nil, method.Name()) == nil {
			receiver = "*" + receiver
		}
		lines = append(lines, "func ("+receiver+") "+method.Name()+o.signature(method.Signature()))
	}
	return lines
}

func (o *outliner) typeOf(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		return o.nameOf(t)
	case *types.Pointer:
		if element := o.typeOf(t.Elem()); element != opaque {
			return "*" + element
		}
		return opaque
	case *types.Slice:
		return "[]" + o.typeOf(t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), o.typeOf(t.Elem()))
	case *types.Map:
		return "map[" + o.typeOf(t.Key()) + "]" + o.typeOf(t.Elem())
	case *types.Chan:
		return map[types.ChanDir]string{types.SendRecv: "chan ", types.SendOnly: "chan<- ", types.RecvOnly: "<-chan "}[t.Dir()] + o.typeOf(t.Elem())
	case *types.Signature:
		return "func" + o.signature(t)
	case *types.Struct:
		return o.structOf(t)
	case *types.Interface:
		return o.interfaceOf(t)
	default:
		return t.String()
	}
}

func (o *outliner) nameOf(t *types.Named) string {
	object := t.Obj()
	if alias := o.aliases[object]; alias != nil {
		object = alias
	}
	name := object.Name()
	switch pkg := object.Pkg(); {
	case pkg == nil:
	case pkg == o.pkg:
		if !slices.Contains(o.names, types.Object(object)) {
			o.names = append(o.names, object)
		}
	case isInternal(pkg.Path()) || !object.Exported():
		return opaque
	default:
		local := pkg.Name()
		for o.imports[local] != "" && o.imports[local] != pkg.Path() {
			local += "_"
		}
		o.imports[local], name = pkg.Path(), local+"."+name
	}
	return name + bracketed(slices.Collect(t.TypeArgs().Types()), o.typeOf)
}

// structOf keeps nothing of the unexported fields but whether they can be compared.
func (o *outliner) structOf(t *types.Struct) string {
	var fields []string
	for field := range t.Fields() {
		if !field.Exported() && !field.Embedded() {
			continue
		}
		if fieldType := o.typeOf(field.Type()); field.Embedded() && fieldType != opaque {
			fields = append(fields, fieldType)
		} else if field.Exported() {
			fields = append(fields, field.Name()+" "+fieldType)
		}
	}
	if !types.Comparable(t) {
		fields = append(fields, "notComparable func()")
	}
	return "struct" + braced(fields)
}

// interfaceOf leaves out the terms of a constraint, which apidiff does not compare.
func (o *outliner) interfaceOf(t *types.Interface) string {
	if t.NumMethods() == 0 {
		return "any"
	}
	var members []string
	for method := range t.Methods() {
		members = append(members, method.Name()+o.signature(method.Signature()))
	}
	return "interface" + braced(members)
}

func (o *outliner) signature(s *types.Signature) string {
	typeOf := func(v *types.Var) string { return o.typeOf(v.Type()) }
	var params []string
	for param := range s.Params().Variables() {
		params = append(params, typeOf(param))
	}
	if last := len(params) - 1; s.Variadic() {
		params[last] = "..." + strings.TrimPrefix(params[last], "[]")
	}
	results := joined(slices.Collect(s.Results().Variables()), ", ", typeOf)
	if s.Results().Len() > 1 {
		results = "(" + results + ")"
	}
	return strings.TrimSpace(o.typeParams(s.TypeParams()) + "(" + strings.Join(params, ", ") + ") " + results)
}

func (o *outliner) typeParams(list *types.TypeParamList) string {
	return bracketed(slices.Collect(list.TypeParams()), func(p *types.TypeParam) string { return p.String() + " " + o.typeOf(p.Constraint()) })
}

func joined[T any](items []T, separator string, text func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = text(item)
	}
	return strings.Join(texts, separator)
}

func bracketed[T any](items []T, text func(T) string) string {
	if len(items) == 0 {
		return ""
	}
	return "[" + joined(items, ", ", text) + "]"
}

func braced(members []string) string {
	if len(members) < 2 {
		return "{" + strings.Join(members, "") + "}"
	}
	return " {\n\t" + strings.Join(members, "\n\t") + "\n}"
}
