package score

import "github.com/mdmp-explorer/mdmp/internal/num/linalg"

// SGCS returns the squared generalised cosine similarity of two samples given as [subcarrier][antenna]:
// |pᴴa|² / (‖p‖²‖a‖²) across the antennas, averaged over the subcarriers. It is the share of the
// best beam's gain that the predicted beam reaches, from 0 to 1.
//
// A subcarrier without a channel does not count, and one whose prediction is zero or not finite scores 0.
func SGCS(predicted, actual []complex128, antennas int) float64 {
	sum := 0.0
	count := 0
	for first := 0; first < len(actual); first += antennas {
		p := predicted[first:][:antennas]
		a := actual[first:][:antennas]
		actualEnergy := linalg.Energy(a)
		if actualEnergy == 0 {
			continue
		}
		count++
		// Dividing in turn keeps the fourth powers of very large or small data in range.
		inner := innerProduct(p, a)
		similarity := real(inner)/actualEnergy*real(inner) + imag(inner)/actualEnergy*imag(inner)
		similarity /= linalg.Energy(p)
		if similarity > 0 && similarity < 2 { // false for NaN and the infinities
			sum += min(similarity, 1)
		}
	}
	return sum / float64(max(count, 1))
}

// innerProduct returns xᴴy.
func innerProduct(x, y []complex128) complex128 {
	crossed := 0.0
	for i, z := range x {
		crossed += real(z)*imag(y[i]) - imag(z)*real(y[i])
	}
	return complex(linalg.Dot(linalg.Floats(x), linalg.Floats(y)), crossed)
}
