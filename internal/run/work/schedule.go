package work

import (
	"math"
	"slices"
	"sync"
	"time"
)

const (
	// timeSlice is how long a job runs before the order is looked at again.
	timeSlice = 10 * time.Millisecond
	// blockedAfter is how long a job keeps its slot without reaching a checkpoint. If shorter, a busy machine
	// would run more jobs than slots; if longer, a job that waits for a paused one would be noticeably late.
	blockedAfter = 3 * timeSlice
	// turn is how long an interactive job runs before one that has had less goes first. A job that has had one
	// counts as heavy, since it may have grown large.
	turn = 150 * time.Millisecond
	// longRun is the service after which an interactive job shares the cores with background work. If shorter, the
	// paper's channel would too; if longer, a few slow runs hold up everyone's curves for longer.
	longRun = 3 * time.Second
	// longestWait is how long an interactive job goes without a turn before it is given one. If shorter, slow runs
	// would take a core from the presenter's; if longer, they would hardly move on a busy server.
	longestWait = 2 * time.Second
	// mostOwed is the most service that one user can be behind another, so that a newcomer is not owed their whole past.
	mostOwed = time.Second
	// loadLingers is how long background jobs hold back after an interactive one, in a pool with several users.
	// If shorter, they take the cores that its result is drawn and sent with; if longer, they are slow for nothing.
	loadLingers = 250 * time.Millisecond
	// drawingTime is how long a user's background jobs rest after an interactive one. If shorter, they take the
	// cores that its result is drawn with; if longer, the work for the next key starts late.
	drawingTime = 5 * time.Millisecond
	// giveWayEvery is how often a background job lets other goroutines have its core. Go alone makes the one that
	// reads a key wait 10 ms for that. If shorter, the job spends its time waking idle cores.
	giveWayEvery = 500 * time.Microsecond
	// begunPerSlot limits the background jobs that have begun, and the heavy interactive ones, since each holds its CSI
	// while it is paused. Long runs do not count, so the queue always moves. With fewer, a light job finds no place.
	begunPerSlot = 3
)

// tier orders the jobs that are ready.
type tier int

const (
	leading tier = iota // the leading user's interactive job
	prompt              // an interactive job in its first turn, or one that is overdue for another
	heavy               // an interactive job after that, by least service
	patient             // a background job or a long run, by its user's least service
)

func (j *job) tierAt(at time.Duration) tier {
	switch {
	case j.rank() == Background:
		return patient
	case j.leads() && j.service < longRun:
		return leading
	case j.service < turn || at-j.turnEnded > longestWait:
		return prompt
	case j.service < longRun:
		return heavy
	}
	return patient
}

// change charges the jobs for their time, applies an edit, and hands out the slots anew.
func (p *Pool) change(edit func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	at := now()
	for _, j := range p.jobs {
		j.charge(at)
	}
	p.noteLoad(at)
	edit()
	p.noteLoad(at)
	for _, j := range p.jobs {
		j.tier = j.tierAt(at)
	}
	p.assign(p.choose(at), at)
	p.keepWatch(at)
}

func (p *Pool) review() { p.change(func() {}) }

func (p *Pool) noteLoad(at time.Duration) {
	answersAKey := func(j *job) bool { return j.priority == Interactive && j.service < longRun }
	if p.users > 1 && slices.ContainsFunc(p.jobs, answersAKey) {
		p.loadedUntil = at + loadLingers
	}
}

// charge adds the time since the last charge to the job's service, and notices if it has blocked.
func (j *job) charge(at time.Duration) {
	elapsed := at - j.chargedAt
	j.chargedAt = at
	if j.parked > 0 {
		return
	}
	if (j.service+elapsed)/turn > j.service/turn {
		j.turnEnded = at
	}
	j.service += elapsed
	j.ranAt = at
	if !j.hasSlot() {
		return
	}
	if j.tier == patient && !j.user.leads {
		j.user.service += elapsed
	}
	if silence := at - time.Duration(j.seenAt.Load()); silence >= blockedAfter {
		j.blocked = true
	}
}

// choose returns the jobs to run. A leading job shares the cores with prompt ones only, so that it is about as quick
// as alone. Under load, background jobs leave the last core to the users' keys and pictures.
func (p *Pool) choose(at time.Duration) []*job {
	ready := p.ready(at)
	forgive(ready)
	var chosen []*job // a class has hundreds of jobs, so only the first few are put in order
	for _, j := range ready {
		place := len(chosen)
		for place > 0 && j.precedes(chosen[place-1]) {
			place--
		}
		if place < p.slots {
			chosen = slices.Insert(chosen[:min(len(chosen), p.slots-1)], place, j)
		}
	}
	if len(chosen) > 0 && chosen[0].tier == leading {
		return slices.DeleteFunc(chosen, func(j *job) bool { return j.tier > prompt })
	}
	last := p.slots - 1
	if at < p.loadedUntil && last > 0 && len(chosen) > last && chosen[last].rank() == Background {
		return chosen[:last]
	}
	return chosen
}

// forgive brings the users of patient jobs within mostOwed of the one who has had least.
func forgive(ready []*job) {
	least := math.MaxInt64 - mostOwed
	for _, j := range ready {
		if j.tier == patient && !j.user.leads {
			least = min(least, j.user.service)
		}
	}
	for _, j := range ready {
		j.user.service = min(j.user.service, least+mostOwed)
	}
}

func (j *job) precedes(other *job) bool {
	switch {
	case j.tier != other.tier:
		return j.tier < other.tier
	case j.tier == heavy:
		return j.service/turn < other.service/turn
	case j.tier == patient:
		return j.user.service < other.user.service
	}
	return false // short jobs keep their order of arrival: slicing them would only make each one late
}

// ready returns the jobs that could use a slot, oldest first. A user's background jobs wait for that user's
// interactive ones, and for their pictures.
func (p *Pool) ready(at time.Duration) []*job {
	ready := make([]*job, 0, len(p.jobs))
	room := admission{slots: p.slots, memoryIsTight: sync.OnceValue(p.memoryIsTight)}
	for _, j := range p.jobs {
		j.user.interacting = false
	}
	for _, j := range p.jobs {
		switch {
		case j.blocked:
		case j.rank() == Interactive:
			j.user.interacting = true
		case j.begun && j.service < longRun:
			room.begun[Background]++
		}
	}
	for _, j := range p.jobs {
		isUserBusy := j.user.interacting || at < j.user.drawingUntil
		if j.blocked || j.rank() == Background && isUserBusy {
			continue
		}
		if j.leads() || room.admits(j) {
			ready = append(ready, j)
		}
	}
	return ready
}

// admission limits the memory that paused jobs hold. It counts by rank, and is asked about the oldest job first.
type admission struct {
	slots         int
	memoryIsTight func() bool
	begun, heavy  [Background + 1]int
}

func (a *admission) admits(j *job) bool {
	rank := j.rank()
	if rank == Background && !j.begun && a.begun[rank] >= begunPerSlot*a.slots {
		return false
	}
	if j.service < turn {
		return true
	}
	if rank == Interactive && j.service < longRun {
		if a.begun[rank] >= begunPerSlot*a.slots {
			return false
		}
		a.begun[rank]++
	}
	// When memory runs short, the oldest few go on to their ends, and so free theirs.
	a.heavy[rank]++
	return a.heavy[rank] <= a.slots+1 || !a.memoryIsTight()
}

// assign gives slots to the chosen jobs, and takes them from the others.
func (p *Pool) assign(chosen []*job, at time.Duration) {
	for _, j := range p.jobs {
		runs := slices.Contains(chosen, j)
		switch {
		case runs && !j.hasSlot():
			close(j.resume)
			j.resume = nil
			j.begun = true
			j.seenAt.Store(int64(at))
		case !runs && j.hasSlot():
			j.resume = make(chan struct{})
		}
		if !runs && j.paused.Load() {
			continue
		}
		j.paused.Store(!runs)
		holdsBack := j.rank() == Background && at < p.loadedUntil
		j.alone.Store(len(chosen) == 1 && !holdsBack)
		j.reviewAt.Store(int64(at + timeSlice))
	}
}

// keepWatch makes sure of another review while any job wants a slot, even if no running job reaches a checkpoint.
func (p *Pool) keepWatch(at time.Duration) {
	wanted := false
	wait := timeSlice
	for _, j := range p.jobs {
		if j.hasSlot() || j.blocked {
			continue
		}
		wanted = true
		if at < j.user.drawingUntil {
			wait = min(wait, j.user.drawingUntil-at)
		}
	}
	switch {
	case wanted && p.watch == nil:
		p.watch = time.AfterFunc(wait, p.review)
	case wanted:
		p.watch.Reset(wait)
	case p.watch != nil:
		p.watch.Stop()
	}
}
