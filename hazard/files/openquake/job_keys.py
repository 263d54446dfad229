"""What each key of a job.ini means to us. A key that is in none of these lists is refused."""

from hazard.ground_motion.inputs import SITE_PARAMETERS

READ = """
    calculation_mode description investigation_time truncation_level maximum_distance minimum_magnitude
    intensity_measure_types_and_levels source_model_logic_tree_file source_model_file gsim_logic_tree_file gsim
    number_of_logic_tree_samples max_potential_paths use_rates source_id smlt_branch discard_trts
    rupture_mesh_spacing complex_fault_mesh_spacing width_of_mfd_bin area_source_discretization
    pointsource_distance max_sites_disagg shift_hypo
    sites siteid sites_csv site_model_file region region_grid_spacing override_vs30 reference_vs30_type
    quantiles max poes individual_rlzs disagg_by_src
    poes_disagg iml_disagg mag_bin_width distance_bin_width num_epsilon_bins epsilon_star disagg_bin_edges
    disagg_outputs coordinate_bin_width
""".split()  # noqa: SIM905
READ += [parameter.job_key for parameter in SITE_PARAMETERS.values() if parameter.job_key]

# These steer OpenQuake's machinery or its choice of exports, or belong to other calculations.
HARMLESS = """
    random_seed master_seed ses_seed sampling_method oversampling concurrent_tasks split_sources split_time
    split_by_gsim tiling export_dir exports base_path cache strict minimum_engine_version max_data_transfer
    pmap_max_gb pmap_max_mb time_per_task outs_per_task max_weight ignore_encoding_errors mean
    hazard_maps uniform_hazard_spectra intensity_measure_types minimum_intensity ses_per_logic_tree_path
    ground_motion_fields hazard_curves_from_gmfs number_of_ground_motion_fields ground_motion_correlation_model
    ground_motion_correlation_params risk_investigation_time floating_x_step floating_y_step
""".split()  # noqa: SIM905

# Not supported, but harmless at these values, which switch them off.
OFF = {
    "ps_grid_spacing": 0,
    "minimum_distance": 0,
    "num_rlzs_disagg": 0,
    "collapse_level": -1,
    **dict.fromkeys(("std", "horiz_comp_to_geom_mean", "infer_occur_rates", "mea_tau_phi", "collect_rlzs"), False),
}

# Not supported at any value.
REFUSED = """
    amplification_csv amplification_file amplification_method soil_intensities vs30_tolerance reqv reqv_file
    reqv_ignore_sources collapse_gsim_logic_tree exposure_file hazard_calculation_id rlz_index extreme_gmv
    postproc_func postproc_args maximum_rupture_depth with_betw_ratio truncation_level_between
    truncation_level_within site_labels site_class tile_spec keep_trt source_nodes imt_ref cross_correlation
    rupture_model_file mosaic_model
""".split()  # noqa: SIM905

OLD_NAMES = {
    "individual_curves": "individual_rlzs",
    "quantile_hazard_curves": "quantiles",
    "mean_hazard_curves": "mean",
    "max_hazard_curves": "max",
    "sites_file": "sites_csv",
    "site_model_csv": "site_model_file",
}
