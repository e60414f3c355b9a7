package plan

import (
	"zuora-graphql/internal/budget"
	"zuora-graphql/internal/problem"
)

// Limits bound an operation before any call.
type Limits struct {
	Depth, Rows, Representations int
	// Memory is what the plan is taken from. It may be nil.
	Memory *budget.Claim
}

const (
	// maxSteps bounds the planner's own work, which fragments could otherwise multiply without end.
	maxSteps = 200_000
	// A field is a step. So are bytesPerStep of a name or value, and a selection set is stepsPerSet.
	bytesPerStep = 64
	stepsPerSet  = 8
	// memoryPerStep is about the most that a step takes, in the plan and in the executor's place for it.
	memoryPerStep = 384
	// valuesPerRow bounds the reply's width, which aliases could otherwise multiply. No object has this many fields.
	valuesPerRow = 128
	// minValues leaves room for introspection under a low row limit.
	minValues = 2_000_000
	// many is where counts stop growing, so that no product of two overflows.
	many = 1<<31 - 1
)

// copies is how many times a place in the reply can occur.
type copies struct {
	most int
	// asked counts a list that was given no size as one row. The limits hold it before any call,
	// and hold the actual rows afterwards, since few default pages are full.
	asked int
}

var once = copies{1, 1}

func (c copies) times(by copies) copies {
	return copies{times(c.most, by.most), times(c.asked, by.asked)}
}

// cost adds up the worst case, and holds what stopped the planning.
type cost struct {
	limits          Limits
	rows            copies
	values, steps   int
	representations int
	stopped         *problem.Error
}

func times(a, b int) int { return int(min(int64(a)*int64(b), many)) }

func plus(a, b int) int { return int(min(int64(a)+int64(b), many)) }

func (c *cost) check(within bool, format string, limit int) {
	if !within && c.stopped == nil {
		c.stopped = problem.New(problem.CostLimitExceeded, format, limit)
	}
}

func (c *cost) addRows(rows copies) {
	c.rows = copies{plus(c.rows.most, rows.most), plus(c.rows.asked, rows.asked)}
	c.check(c.rows.asked <= c.limits.Rows,
		"This query could return more than the limit of %d rows. Lower `first` on its connections, or split it.", c.limits.Rows)
}

func (c *cost) addValues(at copies, values int) {
	limit := max(times(c.limits.Rows, valuesPerRow), minValues)
	c.values = plus(c.values, times(at.asked, values))
	c.check(c.values <= limit, "This query could return more than the limit of %d values. Select fewer fields or rows.", limit)
}

func (c *cost) addSteps(steps int) {
	c.steps = plus(c.steps, steps)
	c.check(c.steps <= maxSteps,
		"This query passes the limit of %d fields and argument values once its fragments are written out. Split it.", maxSteps)
	c.takeMemory(steps)
}

func (c *cost) takeMemory(steps int) {
	if c.stopped == nil && !c.limits.Memory.Take(int64(steps)*memoryPerStep) {
		c.stopped = c.limits.Memory.Refusal()
	}
}

func (c *cost) addRepresentations(count int) {
	c.representations = plus(c.representations, count)
	c.check(c.representations <= c.limits.Representations,
		"This query passes the limit of %d entity representations. Send them in several requests.", c.limits.Representations)
	c.takeMemory(count)
}

func (c *cost) checkDepth(depth int) {
	c.check(depth <= c.limits.Depth, "This query passes the depth limit of %d nested fields. Split it.", c.limits.Depth)
}

// usualLengths weigh introspection's lists, so that aliases cannot make the schema a huge reply.
var usualLengths = map[string]int{"types": 400, "fields": 10, "inputFields": 3, "enumValues": 3, "possibleTypes": 2, "directives": 8}

// introspection plans a field that reads no row, and is exempt from the depth limit.
func (p *planner) introspection(f *field, at location) {
	if len(f.SelectionSet) == 0 {
		return
	}
	length := max(1, usualLengths[f.Name])
	at = location{copies: at.copies.times(copies{length, length})}
	if f.Name == "_service" {
		// The SDL is as large as this many values.
		p.addValues(once, 20_000*len(f.SelectionSet))
	}
	f.SelectionSet = p.each(f.SelectionSet, f.Definition.Type.Name(), at, p.introspection)
}
