import pickle
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cgeopt.dsge.language.reader import read_model
from cgeopt.dsge.solution import solve
from cgeopt.dsge.solving.calibration import calibrate
from cgeopt.errors import InputError, SolveError

FILES = Path(__file__).with_name("files")


def model(before="", after=""):
    """`before` starts on line 7, ahead of stoch_simul."""
    return f"""var x; varexo e; parameters rho half;
rho = 0.8; half = rho/2;
model;
x = half*x(-1) + e;
end;
shocks; var e; stderr rho; end;
{before}
stoch_simul(order=1);
{after}"""


def persistence(solution):
    path = solution.responses("e").x
    return path[2] / path[1]


@pytest.mark.parametrize(
    ("before", "expected"),
    [
        ("half = -2^2/-8;", 0.5),
        ("half = 2^-1*1.2;", 0.6),
        ("half = 1 - .5 - 2d-1;", 0.3),
        ("half = 8/4/4 + (1 < 2 == 1) - LOG(EXP(1));", 0.5),
        ("half = 0.1 /* ; 0.9 */ + 0.1; // half = 0.9;\n% half = 0.9;", 0.2),
        ("disp('50% // /*'); y = [1 2]';\nhalf = 0.1;", 0.1),
        ("z = 0.1 + ... more\n 0.2\nhalf = z;", 0.3),
        ("s.a = pi/10;\nhalf = s.a;", 0.314159265),
        ("set_param_value('half', rho/4)", 0.2),
        ("flag = 2;\nif flag ~= 2\nhalf = 0.1;\nelse\nhalf = 0.7;\nend", 0.7),
        ("clc; half = 0.9;", 0.4),
        ("resid(1)\nwrite_latex_definitions\nhalf = 0.1;", 0.1),
        ("verbatim;\nfor i = 1:2\ndisp(i)\nend\nz = 0.2;\nend;\nhalf = z;", 0.2),
        ("rho = mystery(3);\nhalf = 0.1;", 0.1),
        ("options_.qz_criterium = 1+1e-6;", 0.4),
        ("save_params_and_steady_state('a.txt'); forecast(periods=4) x;", 0.4),
        ("homotopy_setup; half, 0.1, 0.6; end; steady(homotopy_mode=1);", 0.6),
        ("homotopy_setup; half, 0.1, 0.6; end; steady;", 0.4),
        ("identification;", 0.4),
        ("@#define f(n) = n/10\n@#for i in 1:2:5\nhalf = @{f(i)};\n@#endfor", 0.5),
        ('// @{undefined}\n@#ifdef other\n@#error "no"\n@#endif', 0.4),
        ("half = 0" + " + 0.0001" * 3000 + ";", 0.3),
    ],
    ids=lambda value: str(value)[:30],
)
def test_values_follow_the_file_as_dynare_would(solved, before, expected):
    assert persistence(solved(model(before))) == pytest.approx(expected)


def test_the_first_line_may_define_macro_variables(solved):
    text = "// --+ options: nolog, -Dn=3 +--\n@#ifndef n\n@#define n = 1\n@#endif\n"
    assert persistence(solved(text + model("half = @{n}/10;"))) == pytest.approx(0.3)


def test_what_follows_the_last_experiment_is_listed_and_not_run(solved):
    solution = solved(model("figure", "half = 0.9;\nM_.params(1) = 2;"))
    assert persistence(solution) == pytest.approx(0.4)
    assert [re.findall(r"line (\d+)", x)[0] for x in solution.model.not_run] == ["7", "9", "10"]


def test_an_option_that_is_obeyed_is_not_listed_as_not_run(solved):
    solution = solved(model("options_.irf = 3;\noptions_.TeX = 1;"))
    assert ["TeX" in line for line in solution.model.not_run] == [True]


def test_settings_reach_what_is_assigned_from_them(solved):
    followed = solved(model(), {"rho": 0.6})
    assert [persistence(followed), followed.shock_deviations["e"]] == pytest.approx([0.3, 0.6])
    direct = solved(model("half = 0.9;"), {"half": 0.1, "stderr e": 2})
    assert [persistence(direct), direct.shock_deviations["e"]] == pytest.approx([0.1, 2])
    rescued = solved(model("half = mystery(1);"), {"half": 0.2})
    assert persistence(rescued) == pytest.approx(0.2)


def test_a_parameter_that_the_steady_state_computes_cannot_be_set(solved):
    text = model("steady_state_model; half = rho/4; x = 0; end;")
    assert persistence(solved(text, {"rho": 0.4})) == pytest.approx(0.1)
    with pytest.raises(InputError, match="line 7: steady_state_model computes 'half'"):
        solved(text, {"half": 0.5})


@pytest.mark.parametrize(
    ("before", "message"),
    [
        ("ramsey_model;", "optimal policy"),
        ("trend_var(growth_factor=rho) A;", "detrending"),
        ("load_params_and_steady_state('a.txt');", "saved values 'a.txt' are missing"),
        ("estimated_params; half, 0.1; end; identification;", "Move it after stoch_simul"),
        ("estimated_params; half, 0.1; end; dynare_sensitivity;", "Move it after stoch_simul"),
        ("M_.params(2) = 0.5;", "Matlab is not run"),
        ("M_.Sigma_e = eye(1);", "Matlab is not run"),
        ("eval(['M_.params(i) = ' name])", "Matlab is not run"),
        ("if a set_param_value('half', 0.1); end", "Matlab is not run"),
        ("load values; set_param_value('half', half);", "may set 'half'"),
        ("z = fzero(@f, 1);\nhalf = z;", "set by Matlab code"),
        ("for i = other\nhalf = 0.1;\nend", "inside the Matlab block"),
        ("if 0", "would skip"),
        ("steady; half = x;", "value that 'steady' finds"),
        ("half = __import__('os');", "'__import__' is not declared"),
        ("half = 2*'a';", "cannot be used as a number"),
        ("half = 2^3^2;", "unclear"),
        ("half = log(-1);", "not a number"),
        ("\u061bhalf = 0.1;", "stray character"),
        ("\x1b[1mshocks; var e = 1; end;", "stray character"),
        ("half = 0,5;", "not expected"),
        ("x = 1;", "not a declared parameter"),
        ("var rho;", "already declared"),
        ("predetermined_variable x;", "Did you mean 'predetermined_variables'"),
        ("model_info\nhalf = 0.1;", "';' is missing"),
        ("model_info", "';' is missing"),
        ("shocks; var e = -1; end;", "comes to -1"),
        ("varexo u; shocks; var u = 1; corr e, u = 2; end;", "no shocks can have"),
        ("stoch_simul(partial_information);", "would change the results"),
        ("stoch_simul(hp_fitler=1600);", "Did you mean 'hp_filter'"),
        ("/* never closed", "never closed"),
        ("@#if 1", "has no @#endif"),
        ('@#include "absent.mod"', "is missing"),
        ("half = " + "(" * 101 + "1" + ")" * 101 + ";", "nested more than 100"),
        ("var y; model; y = x(-201); end;", "at most 200 periods"),
        ("@#define a = 1:1e9", "100,000 items"),
        ("@#define f(n) = f(n)\n@{f(1)}", "nested too deeply"),
        ('@#define a = "aa"\n@#for i in 1:99\n@#define a = a + a\n@#endfor', "100,000 items"),
        ("@#for i in 1:9999\n@#for j in 1:9999\n@#endfor\n@#endfor", "1,000,000 steps"),
        ("@#for i in 1:9999\n%" + "x" * 999 + "\n@#endfor", "2,000,000 characters"),
        ('@#include "m.mod"', "nested more than 50"),
    ],
    ids=lambda value: value[:30],
)
def test_what_would_change_the_answer_is_refused_with_its_line(solved, before, message):
    line = "1" if "m.mod" in before else "[789]"
    with pytest.raises(InputError, match=rf"m\.mod, line {line}\b.*{message}|{message}.*line 7"):
        solved(model(before))


def test_matlab_files_beside_the_model_may_not_set_its_parameters(solved, write):
    write("half = M_.params(2);\nx = 0;", "m_steadystate.m")
    assert solved(model()).notes[0].startswith("m_steadystate.m cannot be followed")
    write("function mine\nset_param_value('half', 0.1);", "mine.m")
    with pytest.raises(InputError, match=r"line 7.*Matlab is not run"):
        solved(model("mine;"))
    write("half = 0.1;\nx = 0;", "m_steadystate.m")
    with pytest.raises(InputError, match="may set the parameters 'half'"):
        solved(model())


def test_an_error_in_an_included_file_names_that_file(solved, write):
    write("\nhalf = 0.1;", "values.inc")
    assert persistence(solved(model('@#include "values.inc"'))) == pytest.approx(0.1)
    write("\nhalf = ;", "values.inc")
    with pytest.raises(InputError, match=r"values\.inc, line 2"):
        solved(model('@#include "values.inc"'))


@pytest.mark.parametrize("encoding", ["cp1252", "cp1256", "utf-16", "utf-8-sig", "mac_roman"])
@pytest.mark.parametrize("ending", ["\r\n", "\r"])
def test_encodings_and_line_endings(tmp_path, encoding, ending):
    comment = "% صندوق توسعه" if encoding == "cp1256" else "% Galí, Schmitt-Grohé …"
    path = tmp_path / "m.mod"
    path.write_bytes(model(f"{comment}\nhalf = 0.1;").replace("\n", ending).encode(encoding))
    assert persistence(solve(path)) == pytest.approx(0.1)


def test_comments_may_mix_encodings(tmp_path):
    path = tmp_path / "m.mod"
    path.write_bytes("% صندوق توسعه\n".encode() + model("% Galí").encode("cp1252"))
    assert persistence(solve(path)) == pytest.approx(0.4)


ESTIMATED = """varexo u; varobs x;
estimated_params;
half, 0.3, 0, 1, BETA_PDF, 0.5, 0.1, 0, 2, 0.7;
rho, , -1, 1;
stderr e, inv_gamma_pdf, rho/8, inf;
corr e, u, 0.1, uniform_pdf, , , -1, 1;
end;
estimated_params_init(use_calibration); stderr e, 0.2; end;
estimated_params_bounds; corr u, e, -0.5, 0.5; end;
estimation(datafile='my data.csv', optim=('MaxIter', 200), xls_range=B2:C9, prefilter=1) x;
"""


def test_estimated_params_are_kept_in_all_their_forms(write):
    parsed = read_model(write(model(after="half = 0.25;\n" + ESTIMATED)), at="estimation")
    calibration = calibrate(pickle.loads(pickle.dumps(parsed)))
    fields = ("initial", "lower", "upper", "mean", "deviation", "third", "fourth", "jump_scale")

    def numbers(entry):
        return [(x := getattr(entry, name)) and calibration.number(x) for name in fields]

    assert {entry.name: (entry.prior, numbers(entry)) for entry in parsed.estimated} == {
        "half": ("beta_pdf", [0.3, 0, 1, 0.5, 0.1, 0, 2, 0.7]),
        "rho": (None, [None, -1, 1, None, None, None, None, None]),
        "stderr e": ("inv_gamma_pdf", [0.2, None, None, 0.1, float("inf"), None, None, None]),
        "corr e, u": ("uniform_pdf", [0.1, -0.5, 0.5, None, None, -1, 1, None]),
    }
    assert calibration.values["half"] == 0.25
    assert (parsed.observed, parsed.use_calibration) == (("x",), True)
    assert parsed.estimation_options["datafile"] == "my data.csv"
    assert parsed.estimation_options["xls_range"] == "B2:C9"


def test_stoch_simul_after_an_estimation_needs_the_estimates(solved):
    with pytest.raises(InputError, match=r"line 16: Dynare would estimate 'half'"):
        solved(model(ESTIMATED))
    estimates = {"half": 0.2, "rho": 0.5, "stderr e": 1, "corr u, e": 0}
    assert persistence(solved(model(ESTIMATED), estimates)) == pytest.approx(0.2)


SAMPLES = [path.read_text() for path in sorted(FILES.glob("*.mod"))] + [model(after=ESTIMATED)]
INSERTS = [*";,()[]{}=#@$'\"%^*/\\.-\n 0é", "", "end;", "/*", "@#if", "@{", "var ", "1e999", "(-1)"]


@settings(max_examples=400)
@given(st.sampled_from(SAMPLES), st.randoms(use_true_random=False))
def test_damaged_text_solves_or_gives_an_error_with_a_line(tmp_path_factory, text, random):
    for _ in range(random.randint(1, 3)):
        start = random.randrange(len(text) + 1)
        cut = random.choice([0, 1, 1, 5, 40])
        text = text[:start] + random.choice(INSERTS) + text[start + cut :]
    path = tmp_path_factory.getbasetemp() / "damaged.mod"
    path.write_text(text, encoding="utf-8")
    try:
        assert solve(path).steady_state.notna().all()
    except InputError as error:
        assert re.search(r"damaged\.mod, line \d+", str(error))
    except SolveError as error:
        assert str(error).startswith("damaged.mod")
