# Reads the output of Print Assumptions, and fails if it has any but the axioms of the reals and of machine integers.

$0 == "Axioms:" { has_list = 1; next }

# The rest of a long type.
/^ / { next }

$1 ~ /^(PrimInt63|Uint63)\.[a-z_A-Z0-9]+$/ { next }
$1 ~ /^ClassicalDedekindReals\.(sig_forall_dec|sig_not_dec)$/ { next }
$1 == "FunctionalExtensionality.functional_extensionality_dep" { next }

{ print "not allowed: " $0; has_other = 1 }

END {
  if (!has_list) print "no assumptions were printed"
  if (!has_list || has_other) exit 1
  print "The only axioms are those of the reals and of machine integers."
}
