"""Dynare's words, sorted by what they mean for a first-order solution."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


DECLARATIONS = _words("var varexo varexo_det parameters")

BLOCKS = _words("""
    model steady_state_model initval endval histval shocks mshocks heteroskedastic_shocks
    estimated_params estimated_params_init estimated_params_bounds estimated_params_remove
    observation_trends deterministic_trends optim_weights osr_params_bounds homotopy_setup
    conditional_forecast_paths svar_identification moment_calibration irf_calibration
    ramsey_constraints shock_groups init2shocks generate_irfs matched_moments matched_irfs
    matched_irfs_weights occbin_constraints filter_initial_state epilogue model_replace
    pac_target_info perfect_foresight_controlled_paths
""")

# With neither stoch_simul nor estimation, the first of these marks where the model is complete.
OTHER_USES = _words("""
    simul perfect_foresight_setup perfect_foresight_solver extended_path method_of_moments
    identification calib_smoother dynare_sensitivity sensitivity occbin_setup occbin_solver
    perfect_foresight_with_expectation_errors_setup
""")

# The last of these does the work of both the others.
FORESIGHT = _words("perfect_foresight_setup perfect_foresight_solver simul")
EXPERIMENTS = _words("stoch_simul perfect_foresight_solver simul")
# A file is written for one of these, so the run fails where it cannot be carried out.
OTHER_EXPERIMENTS = _words("""
    extended_path occbin_solver perfect_foresight_with_expectation_errors_solver osr
    method_of_moments
""")
# These give further results, and get a caution.
ANALYSES = _words("""
    estimation forecast conditional_forecast shock_decomposition realtime_shock_decomposition
    initial_condition_decomposition identification dynare_sensitivity sensitivity calib_smoother
    model_comparison bvar_density bvar_forecast sbvar
""")

_POLICY = "mod_refused.policy"

# These rewrite the model wherever they stand. Each has the key of its refusal.
REFUSED_ANYWHERE = {
    **dict.fromkeys(("ramsey_model", "ramsey_policy", "discretionary_policy"), _POLICY),
    **dict.fromkeys(("trend_var", "log_trend_var"), "mod_refused.trends"),
    **dict.fromkeys(("model_remove", "model_replace", "var_remove"), "mod_refused.edits"),
    "change_type": "mod_refused.change_type",
}

# These change values, and so matter only before the model is solved.
REFUSED_BEFORE = {
    "osr": _POLICY,
    "initval_file": "mod_refused.initval_file",
    "method_of_moments": "mod_refused.method_of_moments",
}

# These leave the parameters in estimated_params at prior means or draws, for later commands.
TRY_PRIORS = _words("identification dynare_sensitivity sensitivity")

REFUSED_IN_ESTIMATION = _words("""
    observation_trends deterministic_trends heteroskedastic_shocks filter_initial_state
    estimated_params_remove unit_root_vars
""")

KEYWORDS = (
    DECLARATIONS
    | BLOCKS
    | OTHER_USES
    | REFUSED_ANYWHERE.keys()
    | REFUSED_BEFORE.keys()
    | _words("""
    predetermined_variables model_local_variable varobs varexobs verbatim external_function
    steady check stoch_simul estimation model_diagnostics model_info model_options
    model_comparison planner_objective evaluate_planner_objective osr_params forecast
    conditional_forecast plot_conditional_forecast shock_decomposition plot_shock_decomposition
    realtime_shock_decomposition initial_condition_decomposition squeeze_shock_decomposition
    write_latex_dynamic_model write_latex_static_model write_latex_original_model
    write_latex_steady_state_model save_params_and_steady_state histval_file
    load_params_and_steady_state
    smoother2histval rplot dynatype dynasave dsample periods set_time unit_root_vars
    bvar_density bvar_forecast sbvar prior_function posterior_function occbin_graph
    occbin_write_regimes perfect_foresight_with_expectation_errors_solver var_model
    trend_component_model pac_model var_expectation_model compilation_setup
    print_bytecode_dynamic_model print_bytecode_static_model
    """)
)

# The options that are obeyed, whether a command or a line of Matlab sets them.
MOMENT_OPTIONS = _words("""
    order irf ar periods loglinear relative_irf hp_filter bandpass_filter qz_criterium
    conditional_variance_decomposition filtered_theoretical_moments_grid hp_ngrid
""")
PATH_OPTIONS = _words("periods lmmcp linear_approximation endval_steady solve_algo")
BAND_OPTIONS = ("bandpass.indicator", "bandpass.passband")
OBEYED_OPTIONS = MOMENT_OPTIONS | PATH_OPTIONS | {*BAND_OPTIONS, "lmmcp.status"}
