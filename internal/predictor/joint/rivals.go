package joint

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
)

// crowded counts the paths that have another within a resolution cell.
func (is *island) crowded() (count int) {
	for i, p := range is.paths {
		for j, q := range is.paths {
			if i != j && is.cellsApart(p.Step, q.Step) < 1 {
				count++
				break
			}
		}
	}
	return count
}

// cellsApart returns the squared distance of two paths, in resolution cells.
func (is *island) cellsApart(a, b [fisher.Axes]float64) (squared float64) {
	for axis, length := range is.cells {
		if cells := linalg.Wrap(a[axis]-b[axis]) * float64(length); length > 1 {
			squared += cells * cells
		}
	}
	return squared
}

// unsure reports that the island's paths are so close that other sets of paths may fit as well.
func (is *island) unsure() bool { return is.crowded() >= 3 && is.noise > quietest }

// rivals returns the sets of paths that explain the island about equally well, the best first. Each is
// grown from the one before it with a third of its paths taken away. They agree within the
// samples and part beyond them, so their mean predicts better than any one, and their spread is its error.
func (is *island) rivals(ctx context.Context) []solution {
	const tries, withinPaths = 3, 2
	found, rng := []solution{is.solution}, rand.New(rand.NewPCG(1, 1))
	for try := 0; try < tries && is.unsure() && *is.allowance > 0 && (try == 0 || len(is.paths) <= fullIsland); try++ {
		other, kept := *is, slices.Clone(found[len(found)-1].paths)
		other.floor, other.unfinished, other.mostPaths = 0, false, min(is.mostPaths, len(is.paths)*3/2+2)
		rng.Shuffle(len(kept), func(i, j int) { kept[i], kept[j] = kept[j], kept[i] })
		other.solution = other.solve(ctx, kept[:2*len(kept)/3])
		other.weigh()
		other.complete(ctx)
		found = append(found, other.solution)
	}
	inPaths := func(s solution) float64 { return is.cost(s)/is.price() + float64(len(s.paths)) }
	slices.SortStableFunc(found, func(a, b solution) int { return cmp.Compare(inPaths(a), inPaths(b)) })
	best := inPaths(found[0])
	return slices.DeleteFunc(found, func(s solution) bool { return inPaths(s) > best+withinPaths })
}
