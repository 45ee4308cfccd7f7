package work

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mdmp-explorer/mdmp/internal/run/memory"
)

// Priority orders the jobs of a Pool.
type Priority int

// Interactive jobs run before Background ones, until they have run for long.
const (
	Interactive Priority = iota
	Background
)

// Pool shares a number of cores among users. Jobs pause at their checkpoints, so a short job overtakes
// a long one that has begun. A job that stops reaching checkpoints loses its slot until the next one,
// so it may wait on any lock or channel, even for a job that is paused. An idle pool has no timer or goroutine.
type Pool struct {
	mu    sync.Mutex
	slots int
	jobs  []*job // oldest first
	users int
	// loadedUntil is a little after the last interactive job of a pool with several users.
	loadedUntil time.Duration
	// watch looks for blocked jobs. It runs only while another job is paused.
	watch *time.Timer
	// memoryIsTight is asked before more than a few heavy jobs go on at once.
	memoryIsTight func() bool
}

// user is one explorer. Its service is the time its jobs have had in the last tier, so that users take turns there.
type user struct {
	pool    *Pool
	leads   bool // as a presenter does
	service time.Duration
	// drawingUntil is a little after the user's last interactive job.
	drawingUntil time.Duration
	interacting  bool // worked out anew at each change
}

type job struct {
	user     *user
	priority Priority

	// Guarded by the pool's lock.
	service   time.Duration // the time that it has not spent parked
	chargedAt time.Duration
	turnEnded time.Duration // when it came, or last completed a turn of service
	ranAt     time.Duration // when it came, or was last not parked
	tier      tier          // worked out anew at each change
	resume    chan struct{} // nil while the job has a slot
	parked    int           // goroutines that wait at a checkpoint
	begun     bool          // it has had a slot, and may hold memory
	awaitedBy []*job        // the interactive ones that wait for it
	blocked   bool          // it waits for something other than a slot

	// Read and written at checkpoints, without the lock.
	paused, alone atomic.Bool
	seenAt        atomic.Int64 // its last checkpoint, or when it got its slot
	reviewAt      atomic.Int64
	gaveWayAt     atomic.Int64
}

type (
	userKey struct{}
	jobKey  struct{}
)

var epoch = time.Now()

// now is the pool's clock.
func now() time.Duration { return time.Since(epoch) }

// NewPool returns a pool that runs that many jobs at once.
func NewPool(slots int) *Pool {
	return &Pool{slots: max(1, slots), loadedUntil: now(), memoryIsTight: memory.Tight}
}

// Join returns a context for one user of the pool, to be given to Do. The user leaves when ctx ends.
func (p *Pool) Join(ctx context.Context) context.Context { return p.join(ctx, false) }

// Lead is Join for the one user who goes before the others.
func (p *Pool) Lead(ctx context.Context) context.Context { return p.join(ctx, true) }

func (p *Pool) join(ctx context.Context, leads bool) context.Context {
	p.change(func() { p.users++ })
	context.AfterFunc(ctx, func() { p.change(func() { p.users-- }) })
	return context.WithValue(ctx, userKey{}, &user{pool: p, leads: leads, drawingUntil: now()})
}

// Joined reports whether ctx comes from Join.
func Joined(ctx context.Context) bool { return ctx.Value(userKey{}) != nil }

// Loaded reports whether the pool that ctx has joined has several users, one of whom has just pressed a key.
func Loaded(ctx context.Context) bool {
	u, joined := ctx.Value(userKey{}).(*user)
	if !joined {
		return false
	}
	u.pool.mu.Lock()
	defer u.pool.mu.Unlock()
	return now() < u.pool.loadedUntil
}

// Waiting reports whether an interactive job of ctx's user has been kept from the cores for a noticeable time.
func Waiting(ctx context.Context) bool {
	const noticeable = 500 * time.Millisecond // with less, a job that takes turns would seem to wait
	u, joined := ctx.Value(userKey{}).(*user)
	if !joined {
		return false
	}
	u.pool.mu.Lock()
	defer u.pool.mu.Unlock()
	return slices.ContainsFunc(u.pool.jobs, func(j *job) bool {
		return j.user == u && j.priority == Interactive && !j.hasSlot() && now()-j.ranAt > noticeable
	})
}

// Do runs body as a job in the pool that ctx has joined. Without a pool, or
// inside another job, it simply calls body. A panic in body becomes an error.
func Do[T any](ctx context.Context, priority Priority, body func(context.Context) (T, error)) (T, error) {
	u, joined := ctx.Value(userKey{}).(*user)
	if joined && jobOf(ctx) == nil {
		j := &job{user: u, priority: priority, resume: make(chan struct{})}
		u.pool.change(func() { u.pool.add(j) })
		defer u.pool.change(func() { u.pool.remove(j) })
		ctx = context.WithValue(ctx, jobKey{}, j)
	}
	return Safely(func() (result T, err error) {
		if err := Check(ctx); err != nil {
			return result, err
		}
		return body(ctx)
	})
}

func jobOf(ctx context.Context) *job {
	j, _ := ctx.Value(jobKey{}).(*job)
	return j
}

func (p *Pool) add(j *job) {
	j.chargedAt = now()
	j.turnEnded = j.chargedAt
	j.ranAt = j.chargedAt
	p.jobs = append(p.jobs, j)
}

func (p *Pool) remove(j *job) {
	if j.priority == Interactive {
		j.user.drawingUntil = now() + drawingTime
	}
	p.jobs = slices.DeleteFunc(p.jobs, func(other *job) bool { return other == j })
}

func (j *job) hasSlot() bool { return j.resume == nil }

// checkpoint blocks while the job is paused.
func (j *job) checkpoint(ctx context.Context) {
	pool := j.user.pool
	at := int64(now())
	j.seenAt.Store(at)
	if at > j.reviewAt.Load() {
		pool.review()
	}
	if j.priority == Background && at > j.gaveWayAt.Load()+int64(giveWayEvery) {
		j.gaveWayAt.Store(at)
		runtime.Gosched()
	}
	for j.paused.Load() && ctx.Err() == nil {
		j.park(ctx)
	}
}

// park asks for a slot, and waits for it.
func (j *job) park(ctx context.Context) {
	var resume chan struct{}
	j.user.pool.change(func() {
		j.parked++
		j.blocked = false
		resume = j.resume
	})
	defer j.user.pool.change(func() { j.parked-- })
	if resume == nil {
		return
	}
	select {
	case <-resume:
	case <-ctx.Done():
	}
}

// Yield gives up the job's slot until its next checkpoint. A job that knows it is about
// to wait may call it, to spare others the few milliseconds that the pool takes to notice.
func Yield(ctx context.Context) {
	if j := jobOf(ctx); j != nil {
		j.user.pool.change(func() { j.blocked = j.parked == 0 })
	}
}

// WaitFor yields until done is closed or ctx ends. The job of leader is to close it, and meanwhile
// has the priority of the one who waits, so that a key never waits behind other background work.
func WaitFor(ctx, leader context.Context, done <-chan struct{}) {
	if waiting, awaited := jobOf(ctx), jobOf(leader); waiting != nil && awaited != nil && waiting.isUrgent() {
		awaited.user.pool.change(func() { awaited.awaitedBy = append(awaited.awaitedBy, waiting) })
		defer awaited.user.pool.change(func() {
			awaited.awaitedBy = slices.DeleteFunc(awaited.awaitedBy, func(j *job) bool { return j == waiting })
		})
	}
	Yield(ctx)
	select {
	case <-done:
	case <-ctx.Done():
	}
}

func (j *job) isUrgent() bool {
	j.user.pool.mu.Lock()
	defer j.user.pool.mu.Unlock()
	return j.rank() == Interactive
}

// rank is the job's own priority, or that of a job which waits for it.
func (j *job) rank() Priority {
	if len(j.awaitedBy) > 0 {
		return Interactive
	}
	return j.priority
}

// leads reports whether the job is the leading user's, or that user waits for it.
func (j *job) leads() bool {
	return j.user.leads || slices.ContainsFunc(j.awaitedBy, func(waiting *job) bool { return waiting.user.leads })
}

// Stopwatch returns a function that gives the time since this call, less any that the job spent paused.
func Stopwatch(ctx context.Context) func() time.Duration {
	read := now
	if j := jobOf(ctx); j != nil {
		read = func() (service time.Duration) {
			j.user.pool.change(func() { service = j.service })
			return service
		}
	}
	start := read()
	return func() time.Duration { return read() - start }
}
