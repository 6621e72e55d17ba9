#include "benchmarks/networks.hpp"

#include <fmt/format.h>

#include <cstdlib>

#include "reckon/read.hpp"

namespace reckon {

std::optional<Network> public_network(const char* file, const char* attributes) {
  const char* data = std::getenv("RECKON_DATA");
  if (data == nullptr) {
    fmt::print("{} is left out: set RECKON_DATA\n", file);
    return std::nullopt;
  }
  const std::filesystem::path folder = std::filesystem::path(data) / "networks";
  Network network = read_network(folder / file);
  if (attributes != nullptr) read_attributes(folder / attributes, network);
  return network;
}

}  // namespace reckon
