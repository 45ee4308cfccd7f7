package work

import (
	"slices"
	"time"
)

const (
	// timeSlice is how long a job runs before the order is looked at again.
	timeSlice = 10 * time.Millisecond
	// blockedAfter is how long a job keeps its slot without reaching a checkpoint. If shorter, a busy machine
	// would run more jobs than slots; if longer, a job that waits for a paused one would be noticeably late.
	blockedAfter = 3 * timeSlice
	// heavyAfter is the service after which a job may have grown large. Only a
	// few such jobs go on at once, which limits the memory that paused jobs hold.
	heavyAfter = 150 * time.Millisecond
	// loadLingers is how long background jobs hold back after an interactive one, in a pool with several users.
	// If shorter, they take the cores that its result is drawn and sent with; if longer, they are slow for nothing.
	loadLingers = 250 * time.Millisecond
	// drawingTime is how long a user's background jobs rest after an interactive one. If shorter, they take the
	// cores that its result is drawn with; if longer, the work for the next key starts late.
	drawingTime = 5 * time.Millisecond
	// giveWayEvery is how often a background job lets other goroutines have its core. Go alone makes the one that
	// reads a key wait 10 ms for that. If shorter, the job spends its time waking idle cores.
	giveWayEvery = 500 * time.Microsecond
	// begunPerSlot limits the background jobs that have begun, since each holds its CSI while it is paused.
	// With fewer, the heavy jobs would leave no place for a light one.
	begunPerSlot = 3
)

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
	p.assign(p.choose(at), at)
	p.keepWatch(at)
}

func (p *Pool) review() { p.change(func() {}) }

func (p *Pool) noteLoad(at time.Duration) {
	if p.users > 1 && slices.ContainsFunc(p.jobs, func(j *job) bool { return j.priority == Interactive }) {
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
	j.service += elapsed
	if !j.hasSlot() {
		return
	}
	if j.priority == Background {
		j.user.service += elapsed
	}
	if silence := at - time.Duration(j.seenAt.Load()); silence >= blockedAfter {
		j.blocked = true
	}
}

// choose returns the jobs to run: interactive ones first, and those that have had least service.
// Under load, background jobs leave the last core to the users' keys and pictures.
func (p *Pool) choose(at time.Duration) []*job {
	var chosen []*job // a class has hundreds of jobs, so only the first few are put in order
	for _, j := range p.ready(at) {
		place := len(chosen)
		for place > 0 && j.precedes(chosen[place-1]) {
			place--
		}
		if place < p.slots {
			chosen = slices.Insert(chosen[:min(len(chosen), p.slots-1)], place, j)
		}
	}
	last := p.slots - 1
	if at < p.loadedUntil && last > 0 && len(chosen) > last && chosen[last].rank() == Background {
		return chosen[:last]
	}
	return chosen
}

func (j *job) precedes(other *job) bool {
	if j.rank() != other.rank() {
		return j.rank() < other.rank()
	}
	if j.rank() == Background {
		return j.user.service < other.user.service
	}
	// Short jobs keep their order of arrival: slicing them would only make each one late.
	return j.service/heavyAfter < other.service/heavyAfter
}

// ready returns the jobs that could use a slot. A user's background jobs wait for that user's interactive ones,
// and for their pictures.
func (p *Pool) ready(at time.Duration) []*job {
	ready := make([]*job, 0, len(p.jobs))
	var heavy [Background + 1]int
	begunInBackground := 0
	for _, j := range p.jobs {
		j.user.interacting = false
	}
	for _, j := range p.jobs {
		if j.blocked {
			continue
		}
		if j.admitted {
			heavy[j.rank()]++
		}
		if j.rank() == Interactive {
			j.user.interacting = true
		} else if j.begun {
			begunInBackground++
		}
	}
	for _, j := range p.jobs {
		isUserBusy := j.user.interacting || at < j.user.drawingUntil
		if j.blocked || j.rank() == Background && isUserBusy {
			continue
		}
		if j.rank() == Background && !j.begun && begunInBackground >= begunPerSlot*p.slots {
			continue
		}
		if !j.admitted && j.service > heavyAfter {
			if heavy[j.rank()] > p.slots {
				continue
			}
			j.admitted = true
			heavy[j.rank()]++
		}
		ready = append(ready, j)
	}
	return ready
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
