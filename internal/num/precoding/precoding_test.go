package precoding

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

var snrsDB = []float64{-10, 0, 20, 30}

func single(h ...complex128) User { return User{h, make([]complex128, len(h))} }

func expect(t *testing.T, name string, predicted, actual []User, antennas int, want func(snr float64) float64) {
	t.Helper()
	rates, err := SumRates(t.Context(), predicted, actual, antennas, snrsDB)
	if err != nil {
		t.Fatal(err)
	}
	for i, snrDB := range snrsDB {
		if want := want(math.Pow(10, snrDB/10)); !(math.Abs(rates[i]-want) < 1e-6) {
			t.Errorf("%s at %g dB: %.9g, want %.9g", name, snrDB, rates[i], want)
		}
	}
}

func bits(sinr float64) float64 { return math.Log2(1 + sinr) }

func TestPerfectCSIHasClosedForms(t *testing.T) {
	sin, cos := math.Sincos(0.4)
	for name, c := range map[string]struct {
		users []User
		want  func(snr float64) float64
	}{
		"one user":         {[]User{single(1+1i, 2)}, func(snr float64) float64 { return bits(6 * snr) }},
		"two subcarriers":  {[]User{single(1, 0, 0, 3i)}, func(snr float64) float64 { return (bits(snr) + bits(9*snr)) / 2 }},
		"orthogonal users": {[]User{single(1, 1i), single(2, -2i)}, func(snr float64) float64 { return bits(2*snr/2) + bits(8*snr/2) }},
		"users at an angle": {
			[]User{single(1, 0), single(complex(0, cos), complex(sin, 0))}, func(snr float64) float64 { return 2 * bits(sin*sin*snr/2) },
		},
		"users that coincide": {[]User{single(1, 0), single(1, 0)}, func(snr float64) float64 { return 2 * bits(snr/(snr+2)) }},
		// H·Hᴴ is [2 −i; i 1], whose larger eigenvalue is (3 + √5)/2.
		"two antennas":            {[]User{{{1, 1}, {1i, 0}}}, func(snr float64) float64 { return bits(snr * (3 + math.Sqrt(5)) / 2) }},
		"stronger second antenna": {[]User{{{1, 0}, {0, 3}}}, func(snr float64) float64 { return bits(9 * snr) }},
	} {
		expect(t, name, c.users, c.users, 2, c.want)
	}
}

func TestWrongPredictionsHaveClosedForms(t *testing.T) {
	sin, cos := math.Sincos(0.4)
	two := []User{single(1, 0), single(0, 1)}
	expect(t, "a turned beam", []User{single(complex(cos, 0), complex(sin, 0))}, two[:1], 2, func(snr float64) float64 { return bits(cos * cos * snr) })
	expect(t, "a wrong scale", []User{single(1e-9i, 0), single(0, -1e9)}, two, 2, func(snr float64) float64 { return 2 * bits(snr/2) })
	expect(t, "swapped users", []User{two[1], two[0]}, two, 2, func(float64) float64 { return 0 })
	for name, lost := range map[string]complex128{"zero": 0, "NaN": cmplx.NaN(), "infinite": cmplx.Inf(), "overflowing": 1e200} {
		expect(t, name, []User{two[0], single(lost, lost)}, two, 2, func(snr float64) float64 { return bits(snr / 2) })
	}
}

// embed returns the real matrix [re −im; im re] of complex rows.
func embed(rows ...[]complex128) *mat.Dense {
	m, n := len(rows), len(rows[0])
	d := mat.NewDense(2*m, 2*n, nil)
	for i, row := range rows {
		for j, z := range row {
			d.Set(i, j, real(z))
			d.Set(i, n+j, -imag(z))
			d.Set(m+i, j, imag(z))
			d.Set(m+i, n+j, real(z))
		}
	}
	return d
}

// denseRate uses gonum's SVD, its least-norm solver, and log det for the MMSE receiver's rate.
func denseRate(t *testing.T, predicted, actual []User, snr float64) (rate float64) {
	users, antennas := len(actual), len(actual[0][0])
	var directions [][]complex128
	for _, u := range predicted {
		var svd mat.SVD
		var v mat.Dense
		if !svd.Factorize(embed(u[:]...), mat.SVDThin) {
			t.Fatal("gonum did not converge")
		}
		svd.VTo(&v)
		row := make([]complex128, antennas)
		for i := range row {
			row[i] = complex(v.At(i, 0), -v.At(antennas+i, 0))
		}
		directions = append(directions, row)
	}
	identity := func(n int) *mat.Dense {
		d := mat.NewDense(n, n, nil)
		d.Apply(func(i, j int, _ float64) float64 { return float64(1 - min(1, i^j)) }, d)
		return d
	}
	var beams mat.Dense
	if err := beams.Solve(embed(directions...), identity(2*users)); err != nil {
		t.Fatal(err)
	}
	for user, u := range actual {
		all, others := identity(4), identity(4)
		for column := range 2 * users {
			var s mat.VecDense
			s.MulVec(embed(u[:]...), beams.ColView(column))
			power := snr / float64(users) / mat.Dot(beams.ColView(column), beams.ColView(column))
			if all.RankOne(all, power, &s, &s); column%users != user {
				others.RankOne(others, power, &s, &s)
			}
		}
		rate += math.Log2(mat.Det(all)/mat.Det(others)) / 2
	}
	return rate
}

func TestRandomCellsMatchADenseVersion(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, size := range [][2]int{{1, 3}, {3, 4}, {5, 5}, {16, 64}} {
		predicted, actual := make([]User, size[0]), make([]User, size[0])
		for i := range 2 * size[0] * size[1] {
			user, antenna, z := i/2%size[0], i%2, complex(rng.NormFloat64(), rng.NormFloat64())
			actual[user][antenna] = append(actual[user][antenna], z)
			predicted[user][antenna] = append(predicted[user][antenna], z+0.2*complex(rng.NormFloat64(), rng.NormFloat64()))
		}
		expect(t, "random", predicted, actual, size[1], func(snr float64) float64 { return denseRate(t, predicted, actual, snr) })
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := SumRates(ctx, []User{single(1)}, []User{single(1)}, 1, snrsDB); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
