package joint

// The constants that trade accuracy against time. Distances are in resolution cells: one cycle over an axis.
const (
	// apartCells is the distance from which two paths hardly affect each other. Less parts paths that must
	// be moved together; more makes subbands wide and slow.
	apartCells = 2.5
	// fullSubband is the number of paths, and widestCells the width, above which a subband is split. The work of
	// a step grows as the width and the square of the paths, but two halves that touch need more sweeps.
	fullSubband = 48
	widestCells = 8.0
	// slackCells is how far a path may leave its subband in a sweep. Less needs more sweeps, more needs more tones.
	slackCells = 0.3
	// toneTolerance is the error with which a subband's tones follow a path.
	// Less needs more tones; more needs more sweeps.
	toneTolerance = 0.01

	// batchRange is the weakest peak that is added together with the strongest, over its energy.
	// Under a sidelobe's 0.05 it adds false paths; near 1 it adds them one at a time.
	batchRange = 0.1
	// modestPeak is the weakest peak that is tried, over the threshold. Beside other paths, which then move,
	// a peak explains more than its own energy. Less wastes time on noise; more misses the rays of a cluster.
	modestPeak = 0.6
	// leakageMargin is how far a peak must stand above the sidelobes of the residual outside its subband, and
	// sweepRange the weakest peak of a sweep, over the top of the residual.
	// Less adds false paths; more needs more sweeps.
	leakageMargin = 2.0
	sweepRange    = 0.003
	// roundsPerSweep is how often a subband adds peaks in a sweep. With more, it fits what its neighbours leak
	// into it before they can take it; with fewer, more time goes into residuals.
	roundsPerSweep = 2
	// stepWork, over the square of the number of paths, is the most Gauss-Newton steps at a time. Few paths are cheap
	// to move and predict better for it. With less, clusters stay in poor optima; with more, rich channels are slow.
	stepWork = 2000
	// clusterSteps times as many go to one cluster at low noise, whose rays move slowly along narrow valleys.
	clusterSteps = 3
	// lowNoise is the misfit, over the energy of a subband, under which its single rays are sought by a pencil and by
	// thinning. Above it those are slow and no better; far below it, surplus paths have piled up.
	lowNoise = 5e-4
	// lowNoiseInCluster takes its place for thinning a subband of one cluster, which has few paths and gains most.
	lowNoiseInCluster = 0.1

	// Factors along an axis are tried if they explain factorShare of what is left above the noise, and factorSpread
	// times as much as a path would. Less wastes a second fit on clean data; more leaves a fault to false paths.
	factorShare  = 0.25
	factorSpread = 2.0
	// factorPrice is what a factor must explain, over the noise. Noise alone gives it 1.
	factorPrice = 3.0

	// replicas is the number of draws that stand for each path in the prediction. Fewer are noisy; more are slow.
	replicas = 8
	// spread widens the draws. At 1 they miss the merged rays; far above 2 they no longer fit the samples.
	spread = 1.3
	// With under overloadedEntries for each path, many other sets of paths fit as well, so there are more and wider
	// draws. A fit with more entries gains nothing from them, and is slower.
	overloadedEntries  = 32
	overloadedReplicas = 24
	overloadedSpread   = 2.5
	// replicaPower is the power that a replica is expected to have, over its path's. It is above their even share,
	// since some must cancel to stand for the merged rays. Less leaves those unexplained; more fits the noise.
	replicaPower = 0.5
	// mergedRays is the true variance of crowded paths over the linearised one, which knows nothing of the rays
	// that the fit has merged. It sets the expected error.
	mergedRays = 5.0

	// mostSweeps and fitWork, in multiplications, end a fit that keeps finding paths, as on a channel that is
	// not quite plane waves and has no noise. They are counted, not timed, so that results repeat.
	mostSweeps = 24
	fitWork    = 5e8
	// A window of more than usualEntries gets that much more work, up to largeWork times.
	usualEntries = 4e5
	largeWork    = 5.0
)
