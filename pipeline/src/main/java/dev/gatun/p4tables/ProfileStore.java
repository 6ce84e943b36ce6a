package dev.gatun.p4tables;

import java.math.BigInteger;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The members and groups of an action profile or selector, for the control thread. Changes may come in any order: an entry
 * whose member or group is absent is a miss. Each table has a copy of them, in its {@link Choices}.
 */
public final class ProfileStore {
    private final List<TableStore> tables;
    private final Map<Long, Member> members = new HashMap<>();
    private final Map<Long, List<Long>> groups = new HashMap<>();

    private record Member(String action, List<BigInteger> arguments) {}

    ProfileStore(List<TableStore> tables) {
        this.tables = tables;
    }

    /** Fills only the tables that the old one does not have, so the old one is unchanged. */
    void copyFrom(ProfileStore old) {
        members.putAll(old.members);
        groups.putAll(old.groups);
        for (TableStore table : tables) {
            if (!old.tables.contains(table)) {
                members.forEach((id, member) -> table.editMembers().putMember(id, member.action, member.arguments));
                groups.forEach(table.editMembers()::putGroup);
            }
        }
    }

    boolean sharesTableWith(ProfileStore other) {
        return !Collections.disjoint(tables, other.tables);
    }

    public void putMember(long id, String action, List<BigInteger> arguments) {
        members.put(id, new Member(action, List.copyOf(arguments)));
        tables.forEach(table -> table.editMembers().putMember(id, action, arguments));
    }

    public void removeMember(long id) {
        members.remove(id);
        tables.forEach(table -> table.editMembers().removeMember(id));
    }

    /** A member that is named twice gets twice the share. */
    public void putGroup(long id, List<Long> memberIds) {
        groups.put(id, List.copyOf(memberIds));
        tables.forEach(table -> table.editMembers().putGroup(id, memberIds));
    }

    public void removeGroup(long id) {
        groups.remove(id);
        tables.forEach(table -> table.editMembers().removeGroup(id));
    }
}
