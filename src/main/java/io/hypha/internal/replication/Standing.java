package io.hypha.internal.replication;

/** What a replica's word is worth. While a node keeps its copy it only moves down this list. */
enum Standing {
  /** Its copy is new, and it does not know what it promised or acknowledged for an earlier one. */
  LOST,
  /** It has learned a ballot as high as any that it helped to win, but lacks that owner's data. */
  CATCHING_UP,
  /** It has everything that it ever acknowledged. Only voters count towards a majority. */
  VOTER
}
