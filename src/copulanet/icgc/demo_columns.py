"""The columns of ICGC's portal files, in order, for writing synthetic ones."""

# ruff: noqa: SIM905

SPECIMEN = """
    icgc_specimen_id project_code study_specimen_involved_in submitted_specimen_id icgc_donor_id
    submitted_donor_id specimen_type specimen_type_other specimen_interval
    specimen_donor_treatment_type specimen_donor_treatment_type_other specimen_processing
    specimen_processing_other specimen_storage specimen_storage_other tumour_confirmed
    specimen_biobank specimen_biobank_id specimen_available tumour_histological_type
    tumour_grading_system tumour_grade tumour_grade_supplemental tumour_stage_system
    tumour_stage tumour_stage_supplemental digital_image_of_stained_section
    percentage_cellularity level_of_cellularity
""".split()

EXPRESSION = """
    icgc_donor_id project_code icgc_specimen_id icgc_sample_id submitted_sample_id analysis_id
    gene_model gene_id normalized_read_count raw_read_count fold_change assembly_version
    platform total_read_count experimental_protocol alignment_algorithm normalization_algorithm
    other_analysis_algorithm sequencing_strategy raw_data_repository raw_data_accession
    reference_sample_type
""".split()

PROTEIN = """
    icgc_donor_id project_code icgc_specimen_id icgc_sample_id submitted_sample_id analysis_id
    antibody_id gene_name gene_stable_id gene_build_version normalized_expression_level
    verification_status verification_platform platform experimental_protocol raw_data_repository
    raw_data_accession
""".split()

MUTATION = """
    icgc_mutation_id icgc_donor_id project_code icgc_specimen_id icgc_sample_id
    matched_icgc_sample_id submitted_sample_id submitted_matched_sample_id chromosome
    chromosome_start chromosome_end chromosome_strand assembly_version mutation_type
    reference_genome_allele mutated_from_allele mutated_to_allele quality_score probability
    total_read_count mutant_allele_read_count verification_status verification_platform
    biological_validation_status biological_validation_platform consequence_type aa_mutation
    cds_mutation gene_affected transcript_affected gene_build_version platform
    experimental_protocol sequencing_strategy base_calling_algorithm alignment_algorithm
    variation_calling_algorithm other_analysis_algorithm seq_coverage raw_data_repository
    raw_data_accession initial_data_release_date
""".split()
