package cli

import (
	"errors"
	"os"
	"strings"
	"testing"
)

func TestOutputsAreRefusedBeforeTheWork(t *testing.T) {
	t.Chdir(t.TempDir())
	const rays = "power_db,phase_deg,delay_s,aod_az_deg,aod_el_deg,aoa_az_deg,aoa_el_deg\n0,0,1e-7,10,5,50,0\n"
	if code, _, stderr := command(t, "gen -o h.npy"+smallGrid); code != exitDone {
		t.Fatal(stderr)
	}
	err := errors.Join(
		os.WriteFile("rays.csv", []byte(rays), 0o600),
		os.WriteFile("s.toml", []byte(`path_file = "rays.csv"`), 0o600),
		os.WriteFile("locked.csv", nil, 0o444),
		os.WriteFile("locked.grid.npz", nil, 0o444),
		os.Symlink("s.toml", "scenario.svg"),
		os.Symlink("rays.csv", "rays.grid.npz"),
		os.Symlink("h.grid.npz", "sidecar.png"),
		os.Symlink("next.npy", "next.csv"),
	)
	if err != nil {
		t.Skip("needs symbolic links:", err)
	}
	for line, want := range map[string]string{
		"run --preset s.toml --plot rays.csv":              "never overwrites",
		"run --preset s.toml --plot scenario.svg":          "never overwrites",
		"sweep --preset s.toml --vary K=8 --plot rays.csv": "never overwrites",
		"gen --preset s.toml -o rays.npy":                  "never overwrites",
		"predict h.npy --plot sidecar.png":                 "never overwrites",
		"predict h.npy -o next.npy --plot next.csv":        "another output",
		"run --plot locked.csv":                            "read-only",
		"figure 2a --plot locked.csv":                      "read-only",
		"gen -o locked.npy":                                "read-only",
		"run --plot rays.csv/a.png":                        "not a folder",
	} {
		code, stdout, stderr := command(t, line)
		if code != exitBadInput || stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("%s: exit %d, stdout %q, stderr %q; want %q", line, code, stdout, stderr, want)
		}
	}
	if got, _ := os.ReadFile("rays.csv"); string(got) != rays {
		t.Errorf("the path list is now %q", got)
	}
}
