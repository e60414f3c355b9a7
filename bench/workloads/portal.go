package workloads

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"
)

// Portal is the queries of the example portal's page, read from its source so that they cannot drift from it.
type Portal []portalQuery

type portalQuery struct {
	name, text string
	variables  []string
	wave       int
}

// The page asks for the account, then for all that needs only its id, and last for the days of its fund.
const accountWave, sectionsWave, fundWave = 0, 1, 2

var (
	documentPattern = regexp.MustCompile("graphql\\(`\\s*((query|fragment) (\\w+)[^`]*)`")
	spreadPattern   = regexp.MustCompile(`\.\.\.(\w+)`)
	variablePattern = regexp.MustCompile(`\$(\w+):\s*[\w\[\]]+(!?)`)
	fundPattern     = regexp.MustCompile(`"prepaidBalanceFunds":\{"nodes":\[\{"id":"(\w+)"`)
)

// ReadPortal takes the repository's root.
func ReadPortal(root string) (portal Portal, err error) {
	folder := filepath.Join(root, "examples", "portal", "src")
	files, _ := filepath.Glob(filepath.Join(folder, "*.ts*"))
	fragments := map[string]string{}
	for _, file := range files {
		source, err := os.ReadFile(file)
		if err != nil {
			return nil, err
		}
		for _, document := range documentPattern.FindAllStringSubmatch(string(source), -1) {
			if document[2] == "fragment" {
				fragments[document[3]] = document[1]
			} else if filepath.Ext(file) == ".tsx" { // the others wait for a click
				portal = append(portal, portalQuery{name: document[3], text: document[1]})
			}
		}
	}
	if len(portal) == 0 {
		return nil, fmt.Errorf("%s holds no query", folder)
	}
	for i := range portal {
		portal[i].addFragments(fragments)
		if err := portal[i].readVariables(); err != nil {
			return nil, err
		}
	}
	return portal, nil
}

func (q *portalQuery) addFragments(fragments map[string]string) {
	added := map[string]bool{}
	for pending := []string{q.text}; len(pending) > 0; pending = pending[1:] {
		for _, spread := range spreadPattern.FindAllStringSubmatch(pending[0], -1) {
			if name := spread[1]; !added[name] {
				added[name], q.text, pending = true, q.text+fragments[name], append(pending, fragments[name])
			}
		}
	}
}

func (q *portalQuery) readVariables() error {
	values := portalValues("")
	for _, variable := range variablePattern.FindAllStringSubmatch(q.text, -1) {
		if _, known := values[variable[1]]; known {
			q.variables, q.wave = append(q.variables, variable[1]), sectionsWave
		} else if variable[2] == "!" {
			return fmt.Errorf("the portal's query %s needs $%s, which portalValues lacks", q.name, variable[1])
		}
	}
	if slices.Contains(q.variables, "fundId") {
		q.wave = fundWave
	}
	return nil
}

// PortalPages is how many pages Page makes.
const PortalPages = 4

// Page returns one of the pages of a portal that spreads the sections over several. Each has the account and
// half the sections, so that two pages share every one. As in a real frontend, each page has operations of its own.
func (p Portal) Page(number int) (page Portal) {
	number %= PortalPages
	for i, q := range p {
		if q.wave == accountWave || q.wave == fundWave || (i+number)%PortalPages < PortalPages/2 {
			q.text = strings.Replace(q.text, "query "+q.name, fmt.Sprint("query ", q.name, "OnPage", number), 1)
			page = append(page, q)
		}
	}
	return page
}

// portalDay is fixed, so that a page is the same requests on both sides of midnight.
var portalDay = time.Now()

func portalValues(accountID string) map[string]string {
	day := func(months int) string { return portalDay.AddDate(0, months, 0).Format(time.DateOnly) }
	return map[string]string{"accountId": accountID, "today": day(0), "date": day(1), "from": day(-11), "to": day(0), "fundId": ""}
}

// LoadPortal asks what a browser would, each wave's queries at once, and returns the replies by their operations' names.
// ask returns a reply and its JSON.
func LoadPortal[Reply any](portal Portal, accountID string, ask func(query string, variables map[string]any) (Reply, []byte)) map[string]Reply {
	replies, values := map[string]Reply{}, portalValues(accountID)
	var mu sync.Mutex
	var fundID string
	for wave := accountWave; wave < fundWave || wave == fundWave && fundID != ""; wave++ {
		values["fundId"] = fundID
		var asking sync.WaitGroup
		for _, q := range portal {
			if q.wave != wave {
				continue
			}
			variables := map[string]any{}
			for _, name := range q.variables {
				variables[name] = values[name]
			}
			asking.Go(func() {
				reply, body := ask(q.text, variables)
				fund := fundPattern.FindSubmatch(body)
				mu.Lock()
				defer mu.Unlock()
				if replies[q.name] = reply; fund != nil {
					fundID = string(fund[1])
				}
			})
		}
		asking.Wait()
	}
	return replies
}
