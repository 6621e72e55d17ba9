#include "benchmarks/networks.hpp"

#include <fmt/format.h>

#include <cstdlib>

#include "reckon/read.hpp"

namespace reckon {

std::optional<Network> public_network(const char* file) {
  const char* folder = std::getenv("RECKON_DATA");
  if (folder != nullptr) return read_network(std::filesystem::path(folder) / "networks" / file);
  fmt::print("{} is left out: set RECKON_DATA\n", file);
  return std::nullopt;
}

}  // namespace reckon
