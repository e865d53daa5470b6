"""Whether a variant changes a protein, in the words of MAF, Sequence Ontology and ANNOVAR."""

import re
from functools import lru_cache

from copulanet.read.formats.labels import key

_NON_SILENT = """
Missense_Mutation Nonsense_Mutation Nonstop_Mutation Translation_Start_Site Frame_Shift_Del
Frame_Shift_Ins In_Frame_Del In_Frame_Ins Splice_Site
missense nonsense Splice_Site_SNP Splice_Site_Del Splice_Site_Ins Start_Codon_SNP Start_Codon_Del
Start_Codon_Ins Stop_Codon_Del Stop_Codon_Ins
missense_variant stop_gained stop_lost start_lost initiator_codon_variant frameshift_variant
inframe_insertion inframe_deletion disruptive_inframe_insertion disruptive_inframe_deletion
conservative_inframe_insertion conservative_inframe_deletion protein_altering_variant
splice_acceptor_variant splice_donor_variant transcript_ablation exon_loss_variant
rare_amino_acid_variant non_synonymous_coding
nonsynonymous_SNV nonsynonymous stopgain stoploss startloss splicing frameshift frameshift_deletion
frameshift_insertion frameshift_substitution nonframeshift_deletion nonframeshift_insertion
nonframeshift_substitution
"""
_SILENT = """
Silent Intron IGR RNA lincRNA Splice_Region Targeted_Region 3'UTR 5'UTR 3'Flank 5'Flank
De_novo_Start_InFrame De_novo_Start_OutOfFrame
synonymous_variant stop_retained_variant start_retained_variant intron_variant intergenic_variant
intergenic_region intragenic_variant upstream_gene_variant downstream_gene_variant exon_variant
3_prime_UTR_variant 5_prime_UTR_variant 5_prime_UTR_premature_start_codon_gain_variant
splice_region_variant splice_donor_region_variant splice_donor_5th_base_variant
splice_polypyrimidine_tract_variant non_coding_transcript_variant mature_miRNA_variant
non_coding_transcript_exon_variant NMD_transcript_variant coding_sequence_variant
incomplete_terminal_codon_variant regulatory_region_variant TF_binding_site_variant
synonymous_SNV synonymous synonymous_coding intronic intergenic UTR3 UTR5 upstream downstream
ncRNA_exonic ncRNA_intronic
"""
_CHANGES = dict.fromkeys(map(key, _SILENT.split()), False)
_CHANGES |= dict.fromkeys(map(key, _NON_SILENT.split()), True)


@lru_cache(maxsize=4096)
def changes_protein(effect: str) -> bool | None:
    """None if the effect is unknown. Of several in one cell, the gravest counts."""
    found = {_CHANGES.get(key(term)) for term in re.split("[&,;|+]", effect[:1000])}
    return True if True in found else None if None in found else False
