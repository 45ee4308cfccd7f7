package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"net"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mdmp-explorer/mdmp/internal/file/arrayfile"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// TestMain lets the test's own program be an outside estimator: PROGRAM estimator KIND IN OUT.
func TestMain(m *testing.M) {
	if len(os.Args) < 5 || os.Args[1] != "estimator" {
		os.Exit(m.Run())
	}
	actAsEstimator(os.Args[2], os.Args[3], os.Args[4], os.Args[5:])
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func actAsEstimator(kind, in, out string, rest []string) {
	ctx := context.Background()
	file := must(arrayfile.Open(ctx, in, arrayfile.Options{}))
	values := map[string][]complex128{}
	var names []string
	for _, a := range file.Arrays {
		values[a.Name] = must(a.Values(ctx, 1<<20))
		names = append(names, a.Name)
	}
	slices.Sort(names)
	fmt.Fprintln(os.Stderr, "told", strings.Join(names, ","), "K =", real(values["K"][0]), rest)
	scalar := func(name string) float64 { return real(values[name][0]) }
	history, _ := file.Find("H")
	g := csi.Grid{
		Samples: history.Shape[0], Subcarriers: history.Shape[1], Rows: history.Shape[2], Cols: history.Shape[3],
		IntervalS: scalar("interval_s"), CarrierHz: scalar("carrier_hz"), SpacingHz: scalar("spacing_hz"),
		RowSpacing: scalar("dv"), ColSpacing: scalar("dh"),
	}
	pencil := mdmpcore.Pencil{L: int(scalar("L")), R: int(scalar("R")), K: int(scalar("K")), Q: int(scalar("Q"))}
	found := must(mdmpcore.Estimate(ctx, &csi.Tensor{Grid: g, Data: values["H"]}, mdmpcore.Options{Pencil: pencil}))
	h := arrayfile.Variable{Name: "H", Complex: true, Shape: []int{len(values["ahead_s"]), g.Subcarriers, g.Rows, g.Cols}}
	for _, aheadS := range values["ahead_s"] {
		h.Data = append(h.Data, must(found.Predict(ctx, real(aheadS)))...)
	}

	answer := []arrayfile.Variable{h}
	switch kind {
	case "paths":
		answer = pathVariables(found)
	case "half-paths":
		answer = pathVariables(found)[:2]
	case "nan":
		h.Data[3] = cmplx.NaN()
	case "transposed":
		slices.Reverse(h.Shape)
	case "misnamed":
		answer[0].Name = "pred"
	case "silent":
		return
	case "crash":
		os.Exit(3)
	case "crash-at-9":
		if pencil.K == 9 {
			os.Exit(3)
		}
	case "parent":
		_ = exec.Command(os.Args[0], "estimator", "child", in, out, rest[0]).Run()
	case "child": // the connection closes when the process ends
		_, _ = io.Copy(io.Discard, must(net.Dial("tcp", rest[0])))
	case "hang":
		time.Sleep(time.Hour)
	}
	written := must(os.Create(out))
	if err := must(arrayfile.Writer(out))(written, answer); err != nil {
		panic(err)
	}
}

func pathVariables(r *mdmpcore.Result) (variables []arrayfile.Variable) {
	for _, name := range []string{"gain", "eod_deg", "aod_deg", "delay_s", "drift", "doppler_hz"} {
		variables = append(variables, arrayfile.Variable{Name: "path_" + name, Shape: []int{len(r.Paths)}, Complex: name == "gain"})
	}
	for _, p := range r.Paths {
		eod, aod := p.AnglesDeg(r.Grid)
		variables[0].Data = append(variables[0].Data, p.Gain)
		for i, value := range []float64{eod, aod, p.DelayS, p.Drift, p.DopplerHz} {
			variables[i+1].Data = append(variables[i+1].Data, complex(value, 0))
		}
	}
	return variables
}

// withEstimator runs a line in which mine is the test's own program, and checks that no file is left.
func withEstimator(ctx context.Context, t *testing.T, line, arguments string) (code int, stdout, stderr string) {
	t.Helper()
	temporary := t.TempDir()
	t.Setenv("TMPDIR", temporary)
	definition := fmt.Sprintf("mine='%s' estimator %s", must(os.Executable()), arguments)
	var out, errs strings.Builder
	code = execute(ctx, append(strings.Fields(line), "--external", definition), &out, &errs)
	if left := must(os.ReadDir(temporary)); len(left) > 0 {
		t.Errorf("%s left %s", line, left[0].Name())
	}
	return code, out.String(), errs.String()
}

const (
	npzFiles = " {in.npz} {out.npz}"
	easyRun  = " --paths 3 -K 9" + smallGrid
)

func TestAProgramThatDoesWhatMDMPDoesScoresTheSame(t *testing.T) {
	t.Chdir(t.TempDir())
	generate(t, "-o h.npz --lost-samples 2")
	for line, arguments := range map[string]string{
		"run --csi-delay 3.3" + easyRun:                     "csi" + npzFiles,
		"run --trust" + easyRun:                             "csi {in.npz} {out.mat}",
		"run --snr 30" + easyRun:                            "paths" + npzFiles,
		"predict h.npz --holdout 2 --subcarrier-range 8:32": "paths" + npzFiles,
		"predict h.npz --holdout 3":                         "csi" + npzFiles,
	} {
		code, stdout, stderr := withEstimator(t.Context(), t, line+" --json --method mdmp,mine", arguments)
		var got struct {
			Results []struct {
				Method string
				NMSEDB float64 `json:"nmse_db"`
				Found  int
				RMSE   map[string]float64
			}
		}
		if err := json.Unmarshal([]byte(stdout), &got); code != exitDone || err != nil {
			t.Fatalf("%s: exit %d: %s", line, code, stderr)
		}
		ours, theirs := got.Results[0], got.Results[1]
		if theirs.Method != "mine" || ours.NMSEDB > -10 || math.Abs(theirs.NMSEDB-ours.NMSEDB) > 0.05 {
			t.Errorf("%s: %+v", line, got)
		}
		isSame := theirs.Found == ours.Found && math.Abs(theirs.RMSE["aod_deg"]-ours.RMSE["aod_deg"]) < 1e-9
		if strings.HasPrefix(arguments, "paths") && !isSame {
			t.Errorf("%s: %+v", line, got)
		}
	}
}

func TestEachFailureOfAProgramIsNamedWithItsStderr(t *testing.T) {
	for kind, want := range map[string]string{
		"crash":      "ended with exit status 3",
		"silent":     "without writing {out.npz}",
		"nan":        "has NaN or Inf",
		"transposed": "has the shape (4, 4, 32, 1), but must be (1, 32, 4, 4)",
		"misnamed":   "neither H nor path_gain; it holds pred",
		"half-paths": "no path_delay_s",
	} {
		code, stdout, stderr := withEstimator(t.Context(), t, "run --method mine"+easyRun, kind+npzFiles+` "a b" $HOME;*`)
		// It is told nothing of the truth, and no shell has read its words.
		const told = "stderr ends: told H,K,L,Q,R,ahead_s,carrier_hz,dh,dv,interval_s,spacing_hz K = 9 [a b $HOME;*]"
		if code != exitFailed || stdout != "" || !strings.Contains(stderr, want) || !strings.Contains(stderr, told) {
			t.Errorf("%s: exit %d: %s", kind, code, stderr)
		}
	}
	code, _, stderr := withEstimator(t.Context(), t, "run --method mine --external-timeout 50ms"+easyRun, "hang"+npzFiles)
	if code != exitFailed || !strings.Contains(stderr, "time limit of 50ms") {
		t.Errorf("exit %d: %s", code, stderr)
	}
}

func TestACrashIsOneRowOfASweep(t *testing.T) {
	for _, methods := range []string{"--method mdmp,mine", "--vary method=mdmp,mine"} {
		code, stdout, stderr := withEstimator(t.Context(), t, "sweep --vary K=8,9 --paths 3 "+methods+smallGrid, "crash-at-9"+npzFiles)
		if code != exitDone || strings.Count(stdout, ",failed,") != 1 || strings.Count(stdout, ",ok,") != 3 {
			t.Errorf("exit %d: %s%s", code, stdout, stderr)
		}
	}
}

func TestAProgramIsASeriesOfAFigure(t *testing.T) {
	code, stdout, stderr := withEstimator(t.Context(), t, "figure theorem2 --csv --users 1 --paths 2 --method mine", "csi"+npzFiles)
	if code != exitDone || !strings.Contains(stdout, "mine") || strings.Contains(stdout, "NaN") {
		t.Errorf("exit %d: %s%s", code, stdout, stderr)
	}
}

func TestCancellingEndsAProgramsChildren(t *testing.T) {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	defer func() { _ = listener.Close() }()
	ctx, cancel := context.WithCancel(t.Context())
	childEnded := make(chan error)
	go func() {
		child := must(listener.Accept())
		defer func() { _ = child.Close() }()
		cancel()
		_ = child.SetDeadline(time.Now().Add(time.Minute))
		_, err := io.Copy(io.Discard, child)
		childEnded <- err
	}()
	code, _, stderr := withEstimator(ctx, t, "run --method mine"+easyRun, "parent"+npzFiles+" "+listener.Addr().String())
	if code != exitInterrupted {
		t.Fatalf("exit %d: %s", code, stderr)
	}
	if err := <-childEnded; os.IsTimeout(err) {
		t.Error("the child lives on")
	}
}

func TestOnlyTheCommandLineNamesAProgram(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, source := range map[string]string{"a.toml": "method = 'mine'", "b.toml": "external = 'x=true {in.npz} {out.npz}'"} {
		if err := os.WriteFile(name, []byte(source), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for _, line := range []string{"run --preset a.toml", "run --preset b.toml", "serve", "gen -o h.npz"} {
		if code, _, stderr := withEstimator(t.Context(), t, line, "csi"+npzFiles); code != exitBadInput {
			t.Errorf("%s: exit %d: %s", line, code, stderr)
		}
	}
}

func TestABadDefinitionIsRefused(t *testing.T) {
	program := "'" + must(os.Executable()) + "'"
	for definition, want := range map[string]string{
		"mine":                                     "NAME=COMMAND",
		"mine=" + program + " {in.npz}":            "{out.npz}",
		"mine=" + program + " '" + npzFiles:        "quote",
		"mine=" + program + " {in.mat}" + npzFiles: "keep one",
		"mine=./absent" + npzFiles:                 "absent",
		"MDMP=" + program + npzFiles:               "is taken",
		"a,b=" + program + npzFiles:                "cannot name a method",
	} {
		var errs strings.Builder
		code := execute(t.Context(), []string{"run", "--external", definition}, io.Discard, &errs)
		if code != exitBadInput || !strings.Contains(errs.String(), want) {
			t.Errorf("%s: exit %d: %s", definition, code, &errs)
		}
	}
}

func TestCheckNamesWhatItTestsAndComparesWithAnEarlierRun(t *testing.T) {
	t.Chdir(t.TempDir())
	code, saved, _ := command(t, "check --estimator none --json")
	if code != exitFailed || strings.Count(saved, `"skipped"`) != 4 || strings.Contains(saved, `"scenario"`) {
		t.Fatalf("exit %d: %s", code, saved)
	}
	if err := os.WriteFile("old.json", []byte(saved), 0o600); err != nil {
		t.Fatal(err)
	}
	succeed(t, "check --estimator none --against old.json", "known exact recovery", "(none)\n", "none: It returns the last sample")
}
