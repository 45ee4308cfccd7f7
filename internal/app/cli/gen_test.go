package cli

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/file/arrayfile"
)

// The weakest ray comes first. It leaves behind the panel, and the next is too steep for rows 0.8 λ apart.
const listWithAliases = `power_db,phase_deg,delay_s,aod_az_deg,aod_el_deg,aoa_az_deg,aoa_el_deg,doppler_hz
-90,0,3e-7,150,5,40,0,1
-85,0,2e-7,10,50,80,0,2
-80,0,1e-7,20,-5,160,0,3
`

func inFolderWithList(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	if err := os.WriteFile("rays.csv", []byte(listWithAliases), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestGenMarksAliasedAngles(t *testing.T) {
	inFolderWithList(t)
	_, _, stderr := command(t, "gen --path-file rays.csv -o h.npz"+smallGrid)
	if !strings.Contains(stderr, "2 of 3 paths at aliased angles") {
		t.Errorf("it says %q", stderr)
	}
	file, err := arrayfile.Open(t.Context(), "h.npz", arrayfile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	for name, want := range map[string][]complex128{
		"path_delay_s":      {1e-7, 2e-7, 3e-7},
		"path_aliased":      {0, 1, 1},
		"path_true_eod_deg": {-5, 50, 5},
		"path_true_aod_deg": {20, 10, 150},
	} {
		a, found := file.Find(name)
		if !found {
			t.Fatalf("there is no %s", name)
		}
		if got, err := a.Values(t.Context(), 3); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s is %v, %v; want %v", name, got, err, want)
		}
	}
}

func TestEachCommandWarnsOfAPathListOnce(t *testing.T) {
	inFolderWithList(t)
	for _, start := range []string{"run", "run --json", "gen -o h.npz", "sweep --vary snr=10,20 --trials 1", "check --max-nmse 10 --trials 1"} {
		_, stdout, stderr := command(t, start+" --path-file rays.csv"+smallGrid)
		if count := strings.Count(stdout+stderr, "is not used"); count != 1 {
			t.Errorf("%s warns %d times: %s", start, count, stderr)
		}
	}
}

func TestGenWritesNoPathsWhereTheCSIIsNotTheirSum(t *testing.T) {
	file := filepath.Join(t.TempDir(), "h.npz")
	for _, flags := range []string{"--calibration-error 2", "--align phase"} {
		outputOf(t, "gen "+flags+smallGrid+" -o "+file)
		if stdout := outputOf(t, "predict --json --trust=false "+file); !strings.Contains(stdout, `"truth": []`) {
			t.Errorf("%s: the file has true paths:\n%s", flags, stdout)
		}
	}
}
