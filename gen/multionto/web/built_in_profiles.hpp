// The built-in profiles, as a user would write them. Datasets depend on them, so they are frozen.
#pragma once

#include <string_view>

namespace triplemill::gen::multionto {

inline constexpr std::string_view built_in_profiles = R"(
[web]
rdfs = 0.4
owl-lite = 0.2
owl-dl = 0.3
dhl = 0.1

[profiles.rdfs]
language = "rdfs"
axioms = { subClassOf = 50, subPropertyOf = 20, domain = 15, range = 15 }

[profiles.owl-lite]
language = "owl-lite"
properties = { namedProperty = 90, inverseOf = 10 }
[profiles.owl-lite.axioms]
subClassOf = 44
subPropertyOf = 14
equivalentClass = 10
equivalentProperty = 6
domain = 9
range = 9
TransitiveProperty = 2
SymmetricProperty = 2
FunctionalProperty = 2
InverseFunctionalProperty = 2
[profiles.owl-lite.classes]
namedClass = { left = 100, right = 66 }
intersectionOf = { right = 10 }
allValuesFrom = { right = 8 }
someValuesFrom = { right = 10 }
minCardinality = { right = 2 }
maxCardinality = { right = 2 }
cardinality = { right = 2 }

[profiles.owl-dl]
language = "owl-dl"
properties = { namedProperty = 90, inverseOf = 10 }
[profiles.owl-dl.axioms]
subClassOf = 44
subPropertyOf = 14
equivalentClass = 6
equivalentProperty = 6
disjointWith = 4
domain = 9
range = 9
TransitiveProperty = 2
SymmetricProperty = 2
FunctionalProperty = 2
InverseFunctionalProperty = 2
[profiles.owl-dl.classes]
namedClass = 74
intersectionOf = 7
unionOf = { left = 5, right = 1 }
complementOf = { left = 0.5, right = 2 }
oneOf = { left = 1, right = 0.5 }
allValuesFrom = { left = 0.5, right = 4.5 }
someValuesFrom = { left = 8.5, right = 7 }
hasValue = { left = 1.5, right = 1 }
minCardinality = 1.5
maxCardinality = { left = 0.25, right = 1 }
cardinality = { left = 0.25, right = 0.5 }

[profiles.dhl]
language = "dhl"
properties = { namedProperty = 90, inverseOf = 10 }
[profiles.dhl.axioms]
subClassOf = 48
subPropertyOf = 16
equivalentClass = 6
equivalentProperty = 6
domain = 9
range = 9
TransitiveProperty = 3
SymmetricProperty = 3
[profiles.dhl.classes]
namedClass = { left = 70, right = 78 }
intersectionOf = 12
unionOf = { left = 6 }
someValuesFrom = { left = 12 }
allValuesFrom = { right = 10 }

[profiles.owl2-dl]
language = "owl2-dl"
properties = { namedProperty = 90, inverseOf = 10 }
[profiles.owl2-dl.axioms]
subClassOf = 42
subPropertyOf = 13
equivalentClass = 5
equivalentProperty = 5
disjointWith = 4
propertyDisjointWith = 2
domain = 8
range = 8
propertyChainAxiom = 2
TransitiveProperty = 2
SymmetricProperty = 2
FunctionalProperty = 2
InverseFunctionalProperty = 2
ReflexiveProperty = 1
IrreflexiveProperty = 1
AsymmetricProperty = 1
[profiles.owl2-dl.classes]
namedClass = 74
intersectionOf = 7
unionOf = { left = 5, right = 1 }
complementOf = { left = 0.25, right = 2 }
oneOf = { left = 1, right = 0.25 }
allValuesFrom = { left = 0.25, right = 4 }
someValuesFrom = { left = 8.5, right = 7 }
hasValue = { left = 1, right = 0.5 }
hasSelf = 0.5
minCardinality = 1
maxCardinality = { left = 0.25, right = 0.75 }
cardinality = { left = 0.25, right = 0.5 }
minQualifiedCardinality = 0.5
maxQualifiedCardinality = { left = 0.25, right = 0.75 }
qualifiedCardinality = 0.25

[profiles.owl2-el]
language = "owl2-el"
[profiles.owl2-el.axioms]
subClassOf = 46
subPropertyOf = 14
equivalentClass = 8
equivalentProperty = 5
disjointWith = 4
domain = 8
range = 8
propertyChainAxiom = 3
TransitiveProperty = 3
ReflexiveProperty = 1
[profiles.owl2-el.classes]
namedClass = 68
intersectionOf = 12
someValuesFrom = 16
oneOf = 1
hasValue = 2
hasSelf = 1

[profiles.owl2-ql]
language = "owl2-ql"
properties = { namedProperty = 80, inverseOf = 20 }
[profiles.owl2-ql.axioms]
subClassOf = 46
subPropertyOf = 15
equivalentClass = 5
equivalentProperty = 5
disjointWith = 4
propertyDisjointWith = 2
domain = 9
range = 9
SymmetricProperty = 2
ReflexiveProperty = 1
IrreflexiveProperty = 1
AsymmetricProperty = 1
[profiles.owl2-ql.classes]
namedClass = { left = 80, right = 72 }
someValuesFrom = { left = 20, right = 14 }
intersectionOf = { right = 10 }
complementOf = { right = 4 }

[profiles.owl2-rl]
language = "owl2-rl"
properties = { namedProperty = 90, inverseOf = 10 }
[profiles.owl2-rl.axioms]
subClassOf = 42
subPropertyOf = 13
equivalentClass = 5
equivalentProperty = 5
disjointWith = 4
propertyDisjointWith = 2
domain = 8
range = 8
propertyChainAxiom = 3
TransitiveProperty = 2
SymmetricProperty = 2
FunctionalProperty = 2
InverseFunctionalProperty = 2
IrreflexiveProperty = 1
AsymmetricProperty = 1
[profiles.owl2-rl.classes]
namedClass = { left = 70, right = 74 }
intersectionOf = 10
unionOf = { left = 5 }
oneOf = { left = 2 }
someValuesFrom = { left = 11 }
hasValue = 2
allValuesFrom = { right = 8 }
complementOf = { right = 3 }
maxCardinality = { right = 1.5 }
maxQualifiedCardinality = { right = 1.5 }
)";

}  // namespace triplemill::gen::multionto
