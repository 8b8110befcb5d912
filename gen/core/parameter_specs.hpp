// Short ways to describe a suite's parameters.
#pragma once

#include "gen/core/suite.hpp"

namespace triplemill::gen {

inline ParameterSpec integer_parameter(std::string name, io::Strings aliases, std::string help,
                                       std::optional<std::int64_t> fallback, double least,
                                       double most) {
  return {std::move(name),
          std::move(aliases),
          std::move(help),
          fallback,
          ParameterSpec::Kind::integer,
          least,
          most};
}

inline ParameterSpec number_parameter(std::string name, io::Strings aliases, std::string help,
                                      std::optional<double> fallback, double least, double most) {
  return {std::move(name),
          std::move(aliases),
          std::move(help),
          fallback,
          ParameterSpec::Kind::number,
          least,
          most};
}

inline ParameterSpec text_parameter(std::string name, std::string help,
                                    std::optional<io::Value> fallback, io::Strings choices = {}) {
  return {.name = std::move(name),
          .help = std::move(help),
          .fallback = std::move(fallback),
          .kind = ParameterSpec::Kind::text,
          .choices = std::move(choices)};
}

inline ParameterSpec flag_parameter(std::string name, std::string help) {
  return {.name = std::move(name),
          .help = std::move(help),
          .fallback = false,
          .kind = ParameterSpec::Kind::flag};
}

/// Text that has a canonical form, such as the name of a file.
inline ParameterSpec resolved_parameter(std::string name, std::string help,
                                        std::optional<io::Value> fallback,
                                        decltype(ParameterSpec::resolve) resolve) {
  ParameterSpec spec = text_parameter(std::move(name), std::move(help), std::move(fallback));
  spec.resolve = resolve;
  return spec;
}

/// By default up to the largest whole number that the results' 64-bit floats hold exactly.
inline ParameterSpec seed_parameter(double largest = 9'007'199'254'740'991) {
  return integer_parameter("seed", {"-s"}, "the seed of the random numbers", 0, 0, largest);
}

}  // namespace triplemill::gen
