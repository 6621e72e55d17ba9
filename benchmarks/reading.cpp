// The time and peak memory of reading each format, at a usual size and at ten times that.
#include <fmt/format.h>
#include <fmt/os.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "core/random.hpp"
#include "reckon/read.hpp"
#include "system/deadline.hpp"

namespace reckon {
namespace {

using Writer = std::function<void(fmt::ostream&, int count)>;

Writer uai(int width, int decimals) {
  return [=](fmt::ostream& out, int count) {
    Random random(1, 0);
    out.print("MARKOV {}\n", count + width);
    for (int v = 0; v < count + width; ++v) out.print("2 ");
    out.print("{}", count);
    for (int first = 0; first < count; ++first) {
      out.print("\n{}", width);
      for (int v = first; v < first + width; ++v) out.print(" {}", v);
    }
    for (int table = 0; table < count; ++table) {
      out.print("\n{}", 1 << width);
      for (int i = 0; i < 1 << width; ++i) out.print(" {:.{}f}", random.uniform(), decimals);
    }
  };
}

// `link` is written for each variable after the first: {0} is it, and {1} the one before.
Writer chain(const char* head, const char* link, const char* tail = "") {
  return [=](fmt::ostream& out, int count) {
    out.print(fmt::runtime(head), count + 1, count - 1);
    for (int v = 2; v <= count; ++v) out.print(fmt::runtime(link), v, v - 1, v + 1);
    out.print("{}", tail);
  };
}

Writer network(const char* head, const char* node, const char* edge, const char* tail = "") {
  return [=](fmt::ostream& out, int count) {
    Random random(1, 0);
    const int nodes = count / 10;
    out.print(fmt::runtime(head), nodes, count);
    for (int v = 1; v <= nodes; ++v) out.print(fmt::runtime(node), v);
    for (int i = 0; i < count; ++i) {
      out.print(fmt::runtime(edge), i % nodes + 1, random.below(nodes) + 1);
    }
    out.print("{}", tail);
  };
}

// In a process of its own, so that the peak is this file's. The time is the least of three.
template <class Read>
void time_reading(const std::filesystem::path& path, Read read) {
  double seconds = infinity;
  double peak = 0;
  for (int i = 0; i < 3; ++i) {
    const Stopwatch watch;
    const pid_t child = fork();
    if (child == 0) {
      [[maybe_unused]] const auto content = read(path);
      _exit(0);
    }
    int status = 1;
    rusage usage{};
    if (child > 0) wait4(child, &status, 0, &usage);
    if (status != 0) throw std::runtime_error("the file was not read\n");
    seconds = std::min(seconds, watch.seconds());
    peak = static_cast<double>(usage.ru_maxrss) * 1024e-6;
  }
  const double size = static_cast<double>(file_size(path)) / 1e6;
  fmt::print("{:>8.0f}{:>9.3f}{:>7.0f}{:>9.0f}\n", size, seconds, size / seconds, peak);
}

template <class Read>
void measure(const char* name, int usual, const Writer& write, Read read) {
  const auto path = std::filesystem::temp_directory_path() / fmt::format("reckon-{}", getpid());
  for (const int count : {usual, 10 * usual}) {
    auto out = fmt::output_file(path.string());
    write(out, count);
    out.close();
    fmt::print("{:<32}{:>10}", name, count);
    std::fflush(stdout);
    time_reading(path, read);
  }
  remove(path);
}

void measure_all() {
  const auto model = [](const auto& path) { return read_model(path); };
  const auto graph = [](const auto& path) { return read_network(path); };
  fmt::print("{:<32}{:>10}{:>8}{:>9}{:>7}{:>9}\n", "format", "items", "MB", "seconds", "MB/s",
             "peak MB");
  measure("uai, tables of 1024", 2000, uai(10, 6), model);
  measure("uai, tables of 1024, 17 digits", 1000, uai(10, 17), model);
  measure("uai, tables of 32", 30000, uai(5, 6), model);
  measure("uai, tables of 4", 100000, uai(2, 6), model);
  measure("bif", 30000,
          chain("network n {{}} variable v1 {{ type discrete [2] {{ a, b }}; }}\n"
                "probability (v1) {{ table .5 .5; }}\n",
                "variable v{0} {{ type discrete [2] {{ a, b }}; }}\n"
                "probability (v{0} | v{1}) {{ (a) 0.1, 0.9; (b) 0.7, 0.3; }}\n"),
          model);
  measure("hugin", 30000,
          chain("net {{}} node v1 {{ states = (\"a\" \"b\"); }}\n"
                "potential (v1) {{ data = (.5 .5); }}\n",
                "node v{0} {{ states = (\"a\" \"b\"); }}\n"
                "potential (v{0} | v{1}) {{ data = ((0.1 0.9) (0.7 0.3)); }}\n"),
          model);
  measure("xdsl", 30000,
          chain("<smile><nodes>\n",
                "<cpt id=\"v{0}\"><state id=\"a\"/><state id=\"b\"/>"
                "<probabilities>0.1 0.9</probabilities></cpt>\n",
                "</nodes></smile>"),
          model);
  measure("cnf", 100000, chain("p cnf {} {}\n", "{1} -{0} {2} 0\n"), model);
  measure("edges", 1000000, network("", "", "{} {}\n"), graph);
  measure("col", 100000, network("p edge {} {}\n", "", "e {} {}\n"), graph);
  measure("gml", 100000,
          network("graph [\n", "node [ id {} ]\n", "edge [ source {} target {} ]\n", "]"), graph);
  measure("graphml", 100000,
          network("<graphml><graph>\n", "<node id=\"{}\"/>\n",
                  "<edge source=\"{}\" target=\"{}\"/>\n", "</graph></graphml>"),
          graph);
}

}  // namespace
}  // namespace reckon

int main() try { reckon::measure_all(); } catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
