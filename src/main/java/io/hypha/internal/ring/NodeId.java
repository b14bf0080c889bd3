package io.hypha.internal.ring;

import java.util.regex.Pattern;

/** A node's name. It outlives the process: a node that returns under its id takes its old place. */
public record NodeId(String name) implements Comparable<NodeId> {
  // Ids go into headers, logs and Pekko roles unescaped, so the alphabet is narrow.
  private static final Pattern VALID = Pattern.compile("[A-Za-z0-9._:-]{1,128}");

  public NodeId {
    if (!VALID.matcher(name).matches()) {
      throw new IllegalArgumentException(
          "a node id is 1 to 128 letters, digits, dots, colons, dashes or underscores");
    }
  }

  @Override
  public int compareTo(NodeId other) {
    return name.compareTo(other.name);
  }

  @Override
  public String toString() {
    return name;
  }
}
