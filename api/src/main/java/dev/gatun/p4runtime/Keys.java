package dev.gatun.p4runtime;

import com.google.protobuf.ByteString;
import dev.gatun.api.p4.config.MatchField;
import dev.gatun.api.p4.v1.FieldMatch;
import dev.gatun.p4model.Masks;
import dev.gatun.p4model.Match;
import dev.gatun.p4model.P4Object;
import dev.gatun.text.Text;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** Turns the matches of a table or a value set from P4Runtime's form into the program's, and back. */
final class Keys {
    private static final Match.Masked ANY = new Match.Masked(BigInteger.ZERO, BigInteger.ZERO);

    private final Columns columns;
    private final List<P4Object.MatchKind> kinds;
    private final List<BigInteger> wholeMasks;

    /** By key and length, for the LPM keys. Entries share them, which spares the collector. */
    private final List<List<BigInteger>> prefixMasks;

    Keys(String owner, List<MatchField> theirs, List<MatchField> own, List<P4Object.Key> keys) {
        List<P4Object.Key> matched = keys.stream()
                .filter(key -> key.kind() != P4Object.MatchKind.SELECTOR)
                .toList();
        columns = new Columns(
                owner,
                "key",
                theirs.stream().map(Columns.Described::of).toList(),
                own.stream().map(Columns.Described::of).toList(),
                matched.stream().map(P4Object.Key::field).toList());
        // A value set's plain field is exact to a controller, though commands may give it a mask.
        kinds = IntStream.range(0, matched.size())
                .mapToObj(i -> own.get(i).getMatchType() == MatchField.MatchType.EXACT
                        ? P4Object.MatchKind.EXACT
                        : matched.get(i).kind())
                .toList();
        wholeMasks =
                matched.stream().map(key -> Masks.ones(key.field().width())).toList();
        prefixMasks = matched.stream().map(Keys::prefixMasks).toList();
    }

    private static List<BigInteger> prefixMasks(P4Object.Key key) {
        int width = key.field().width();
        return key.kind() != P4Object.MatchKind.LPM
                ? List.of()
                : IntStream.rangeClosed(0, width)
                        .mapToObj(length -> Masks.prefix(length, width))
                        .toList();
    }

    List<Match> decode(List<FieldMatch> given) {
        Match[] matches = new Match[columns.size()];
        for (FieldMatch match : given) {
            int position = columns.position(match.getFieldId(), matches);
            matches[position] = decode(position, match);
        }
        for (int position = 0; position < matches.length; position++) {
            if (matches[position] == null) {
                if (kinds.get(position) == P4Object.MatchKind.EXACT) {
                    throw columns.refuse(position, "is exact, so it cannot be left out");
                }
                matches[position] = any(position);
            }
        }
        return List.of(matches);
    }

    private Match any(int position) {
        return kinds.get(position) == P4Object.MatchKind.RANGE
                ? new Match.Range(BigInteger.ZERO, wholeMasks.get(position))
                : ANY;
    }

    private Match decode(int position, FieldMatch given) {
        P4Object.MatchKind kind = kinds.get(position);
        BigInteger whole = wholeMasks.get(position);
        if (!given.getFieldMatchTypeCase().name().equals(kind.name())) {
            throw columns.refuse(position, "takes a match of the kind " + Text.keyword(kind));
        }
        Match match = switch (kind) {
            case EXACT, SELECTOR -> masked(position, given.getExact().getValue(), whole);
            case OPTIONAL -> masked(position, given.getOptional().getValue(), whole);
            case LPM ->
                masked(
                        position,
                        given.getLpm().getValue(),
                        prefix(position, given.getLpm().getPrefixLen()));
            case TERNARY ->
                masked(
                        position,
                        given.getTernary().getValue(),
                        columns.value(position, given.getTernary().getMask()));
            case RANGE -> range(position, given.getRange());
        };
        if (kind != P4Object.MatchKind.EXACT && match.equals(any(position))) {
            throw columns.refuse(position, "matches anything, so it must be left out");
        }
        return match;
    }

    private BigInteger prefix(int position, int length) {
        int width = columns.field(position).width();
        if (length < 0 || length > width) {
            throw columns.refuse(position, "has " + width + " bits, so it has no prefix of " + length);
        }
        return prefixMasks.get(position).get(length);
    }

    private Match masked(int position, ByteString bytes, BigInteger mask) {
        BigInteger value = columns.value(position, bytes);
        if (!mask.equals(wholeMasks.get(position)) && value.andNot(mask).signum() != 0) {
            throw columns.refuse(position, "has bits outside its mask or prefix");
        }
        return new Match.Masked(value, mask);
    }

    private Match range(int position, FieldMatch.Range range) {
        BigInteger low = columns.value(position, range.getLow());
        BigInteger high = columns.value(position, range.getHigh());
        if (low.compareTo(high) > 0) {
            throw columns.refuse(position, "has a range that ends before it begins");
        }
        return new Match.Range(low, high);
    }

    List<FieldMatch> encode(List<Match> matches) {
        List<FieldMatch> encoded = new ArrayList<>();
        for (int position = 0; position < matches.size(); position++) {
            Match match = matches.get(position);
            if (kinds.get(position) == P4Object.MatchKind.EXACT
                    || !(match.equals(ANY) || match.equals(any(position)))) {
                encoded.add(
                        encode(position, match).setFieldId(columns.id(position)).build());
            }
        }
        return encoded;
    }

    private FieldMatch.Builder encode(int position, Match match) {
        return switch (match) {
            case Match.Range(BigInteger low, BigInteger high) -> encodeRange(low, high);
            case Match.Masked(BigInteger value, BigInteger mask) -> encodeMasked(position, value, mask);
        };
    }

    private FieldMatch.Builder encodeMasked(int position, BigInteger value, BigInteger mask) {
        FieldMatch.Builder match = FieldMatch.newBuilder();
        ByteString bytes = Bytestrings.of(value);
        boolean maskedByCommand =
                kinds.get(position) == P4Object.MatchKind.EXACT && !mask.equals(wholeMasks.get(position));
        return switch (maskedByCommand ? P4Object.MatchKind.TERNARY : kinds.get(position)) {
            case EXACT, SELECTOR -> match.setExact(FieldMatch.Exact.newBuilder().setValue(bytes));
            case OPTIONAL -> match.setOptional(FieldMatch.Optional.newBuilder().setValue(bytes));
            case LPM -> match.setLpm(FieldMatch.LPM.newBuilder().setValue(bytes).setPrefixLen(mask.bitCount()));
            case TERNARY ->
                match.setTernary(FieldMatch.Ternary.newBuilder().setValue(bytes).setMask(Bytestrings.of(mask)));
            case RANGE -> encodeRange(value, value.or(wholeMasks.get(position).andNot(mask)));
        };
    }

    private static FieldMatch.Builder encodeRange(BigInteger low, BigInteger high) {
        return FieldMatch.newBuilder()
                .setRange(FieldMatch.Range.newBuilder()
                        .setLow(Bytestrings.of(low))
                        .setHigh(Bytestrings.of(high)));
    }
}
