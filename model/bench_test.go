package model

import (
	"strconv"
	"testing"
)

// BenchmarkRun times what one key asks of a Runner that has the scenario before it.
func BenchmarkRun(b *testing.B) {
	for _, name := range []string{"seed", "speed", "K", "csi-delay"} {
		b.Run(name, func(b *testing.B) {
			runner := NewRunner(64 << 20)
			value := 0
			for b.Loop() {
				value = value%250 + 1
				s, err := Default().With(Setting{name, strconv.Itoa(4 + value)})
				if err != nil {
					b.Fatal(err)
				}
				if _, err := runner.Run(b.Context(), s); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
