#include "tests/cli/program.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>

#include <array>
#include <csignal>
#include <cstdlib>
#include <stdexcept>

namespace boresight::cli {

Program::Program(const std::filesystem::path& directory, std::vector<std::string> arguments,
                 const std::string& terminal, const std::string& name) {
  arguments.insert(arguments.begin(),
                   std::filesystem::path(BORESIGHT_PROGRAM).replace_filename(name));
  // posix_spawn can change the directory only from glibc 2.29 on, and conda builds for 2.28.
  arguments.insert(arguments.begin(), {"/usr/bin/env", "-C", directory.native()});
  std::vector<char*> argv(arguments.size() + 1);
  for (std::size_t i = 0; i < arguments.size(); ++i) argv[i] = arguments[i].data();
  std::string terminal_type = "TERM=xterm";
  const std::array<char*, 2> environment{terminal_type.data(), nullptr};

  const std::string out = streams_.write("out", "");
  const std::string err = streams_.write("err", "");
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, 1, out.c_str(), O_WRONLY, 0);
  posix_spawn_file_actions_addopen(&actions, 2, (terminal.empty() ? err : terminal).c_str(),
                                   O_WRONLY | O_NOCTTY, 0);
  const int error = posix_spawn(&id_, argv[0], &actions, nullptr, argv.data(), environment.data());
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw std::runtime_error("cannot start " + arguments[0]);
}

void Program::send(int signal) const {
  kill(id_, signal);
}

ProgramResult Program::wait() const {
  int status = 0;
  waitpid(id_, &status, 0);
  return {WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status),
          read_file(streams_ / "out"), read_file(streams_ / "err")};
}

bool has_released_keys(const std::string& name, const std::filesystem::path& summary) {
  const std::string command =
      fmt::format("'{}' -B '{}' summary {} '{}'", PYTHON_PROGRAM,
                  source_path("tests/cli/released/interface.py").native(), name, summary.native());
  return std::system(command.c_str()) == 0;  // NOLINT(concurrency-mt-unsafe)
}

}  // namespace boresight::cli
