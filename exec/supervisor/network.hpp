// The supervisor's side of a NetworkNamespace.
#pragma once

#include <sys/types.h>

namespace triplemill::exec {

/// Makes the namespace. Then it answers each address family that comes over the lifeline with an
/// errno and, if that is 0, a socket.
int serve_network();

/// Moves this process into the namespace of that supervisor. Sets errno if it fails.
bool enter_network_of(pid_t holder);

}  // namespace triplemill::exec
