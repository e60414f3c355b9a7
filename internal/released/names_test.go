package released

import (
	"go/constant"
	"go/types"
	"mime"
	"net/http"
	"regexp"
	"strings"
	"testing"
)

// checkNames guards the names that scripts, deployments, dashboards and clients are written against.
func (p program) checkNames(t *testing.T) {
	found := facts{}
	help, _ := p.run("--help")
	p.addCommands(found, help)
	addCommandFlags(found, help)
	p.addSettings(found, help)
	gateway := p.serve(t, "GATEWAY_REDIS_URL=redis://"+startRedis(t))
	gateway.addRoutes(t, found)
	gateway.addMetrics(t, found)
	addCodes(t, found)
	found.check(t, "names.txt", "names.txt")
}

func (p program) addCommands(found facts, help string) {
	commands := []string{"help", "-h", "--help", "--version"}
	for _, match := range regexp.MustCompile(`(?m)^  (?:zuora-graphql )?([a-z]+)(?: |$)`).FindAllStringSubmatch(help, -1) {
		commands = append(commands, match[1])
	}
	for _, command := range commands {
		if command == "serve" {
			continue // It would not return, and the other guards start with it.
		}
		if _, ok := p.run(command); ok {
			found.add("command %s", command)
		}
	}
}

// addCommandFlags finds the flags that --help lists under a command.
func addCommandFlags(found facts, help string) {
	for _, command := range regexp.MustCompile(`(?m)^  ([a-z]+).*\n((?:      .*\n)+)`).FindAllStringSubmatch(help, -1) {
		for _, flag := range regexp.MustCompile(`(?m)^ +(--[a-z-]+)`).FindAllStringSubmatch(command[2], -1) {
			found.add("command %s has the flag %s", command[1], flag[1])
		}
	}
}

func (p program) addSettings(found facts, help string) {
	for _, match := range regexp.MustCompile(`(?m)\b([A-Z][A-Z_]+), (--[a-z-]+)(?: \(default (.+)\))?`).FindAllStringSubmatch(help, -1) {
		variable, flag, fallback := match[1], match[2], match[3]
		if fallback == "" {
			found.add("setting %s %s", variable, flag)
		} else {
			found.add("setting %s %s default %s", variable, flag, fallback)
		}
		if fallback != "true" && fallback != "false" {
			continue
		}
		if _, ok := p.run("version", flag); ok {
			found.add("switch %s needs no value", flag)
		}
	}
}

func (s server) addRoutes(t *testing.T, found facts) {
	const get, post = http.MethodGet, http.MethodPost
	for _, route := range []struct{ method, path, body string }{
		{get, "/", ""}, {get, "/healthz", ""}, {get, "/readyz", ""}, {get, "/metrics", ""}, {get, "/pdf/no-link", ""},
		{get, "/graphql?query={__typename}", ""},
		{post, "/graphql", `{"query":"{__typename}"}`}, {post, "/graphql/", `{"query":"{__typename}"}`},
	} {
		answer := s.send(t, route.method, route.path, "", []byte(route.body))
		mediaType, _, _ := mime.ParseMediaType(answer.header.Get("Content-Type"))
		found.add("route %s %s gives %d %s", route.method, route.path, answer.status, mediaType)
	}
}

func (s server) addMetrics(t *testing.T, found facts) {
	// A metric with labels shows only once it has a value: these make calls, a batch and an error.
	for _, query := range []string{`{ processedUsages { nodes { account { name } } } }`, `{ nothing }`} {
		s.post(t, "", map[string]any{"query": query})
	}
	page := s.send(t, http.MethodGet, "/metrics", "", nil).body
	for _, match := range regexp.MustCompile(`(?m)^# TYPE (zuora_graphql_\w+) (\w+)\n\w+(\S*)`).FindAllStringSubmatch(page, -1) {
		name, kind, labels := match[1], match[2], match[3]
		found.add("metric %s is a %s", name, kind)
		for _, label := range regexp.MustCompile(`(\w+)="`).FindAllStringSubmatch(labels, -1) {
			if label[1] != "le" {
				found.add("metric %s has the label %s", name, label[1])
			}
		}
	}
}

// addCodes finds the codes of errors and warnings in whichever package declares them.
func addCodes(t *testing.T, found facts) {
	kinds := map[string]string{"problem.Code": "error", "problem.WarningCode": "warning"}
	for _, pkg := range compile(t).libraries {
		for _, object := range exported(pkg) {
			typeName := object.Type().String()
			kind := kinds[typeName[strings.LastIndex(typeName, "/")+1:]]
			if code, ok := object.(*types.Const); ok && kind != "" {
				found.add("%s %s", kind, constant.StringVal(code.Val()))
			}
		}
	}
}
