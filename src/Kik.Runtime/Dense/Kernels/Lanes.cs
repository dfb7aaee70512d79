using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;

namespace Kik.Runtime.Dense;

/// <summary>The operations that the kernels need of one width of vector.</summary>
internal unsafe interface ILanes<TVector>
    where TVector : unmanaged
{
    /// <summary>Doubles in a vector.</summary>
    static abstract int Count { get; }

    /// <summary>Whether there are 32 vector registers, and not 16.</summary>
    static abstract bool HasManyRegisters { get; }

    static abstract TVector Load(double* source);

    static abstract void Store(TVector value, double* target);

    static abstract TVector Broadcast(double value);

    /// <summary>Straight from memory, which the compiler does not manage for a value that was passed on.</summary>
    static abstract TVector Broadcast(double* source);

    static abstract TVector Multiply(TVector left, TVector right);

    static abstract TVector MultiplyAdd(TVector left, TVector right, TVector addend);

    static abstract double Sum(TVector value);

    /// <summary>The control for <see cref="Permute"/> that moves lane i to lane i XOR the bits.</summary>
    static abstract TVector Flipping(int bits);

    static abstract TVector Permute(TVector value, TVector control);

    /// <summary>A mask of the lanes whose index has <paramref name="bit"/>.</summary>
    static abstract TVector Having(int bit);

    static abstract TVector Select(TVector mask, TVector chosen, TVector otherwise);
}

/// <summary>AVX-512.</summary>
internal readonly unsafe struct Lanes512 : ILanes<Vector512<double>>
{
    public static int Count => 8;

    public static bool HasManyRegisters => true;

    public static Vector512<double> Load(double* source) => Vector512.Load(source);

    public static void Store(Vector512<double> value, double* target) => value.Store(target);

    public static Vector512<double> Broadcast(double value) => Vector512.Create(value);

    public static Vector512<double> Broadcast(double* source) => Vector512.Create(*source);

    public static Vector512<double> Multiply(Vector512<double> left, Vector512<double> right) => left * right;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<double> MultiplyAdd(
        Vector512<double> left, Vector512<double> right, Vector512<double> addend) =>
        Vector512.MultiplyAddEstimate(left, right, addend);

    public static double Sum(Vector512<double> value) => Vector512.Sum(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<double> Flipping(int bits) =>
        (Vector512<long>.Indices ^ Vector512.Create((long)bits)).AsDouble();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<double> Permute(Vector512<double> value, Vector512<double> control) =>
        Vector512.ShuffleNative(value, control.AsInt64());

    public static Vector512<double> Having(int bit) =>
        Vector512.GreaterThan(Vector512<long>.Indices & Vector512.Create((long)bit), Vector512<long>.Zero).AsDouble();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<double> Select(
        Vector512<double> mask, Vector512<double> chosen, Vector512<double> otherwise) =>
        Vector512.ConditionalSelect(mask, chosen, otherwise);
}

/// <summary>AVX2, which permutes floats across a whole vector by a variable, but not doubles.</summary>
internal readonly unsafe struct Lanes256 : ILanes<Vector256<double>>
{
    public static int Count => 4;

    public static bool HasManyRegisters => false;

    public static Vector256<double> Load(double* source) => Vector256.Load(source);

    public static void Store(Vector256<double> value, double* target) => value.Store(target);

    public static Vector256<double> Broadcast(double value) => Vector256.Create(value);

    public static Vector256<double> Broadcast(double* source) => Vector256.Create(*source);

    public static Vector256<double> Multiply(Vector256<double> left, Vector256<double> right) => left * right;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> MultiplyAdd(
        Vector256<double> left, Vector256<double> right, Vector256<double> addend) =>
        Vector256.MultiplyAddEstimate(left, right, addend);

    public static double Sum(Vector256<double> value) => Vector256.Sum(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> Flipping(int bits) =>
        (Vector256<int>.Indices ^ Vector256.Create(2 * bits)).AsDouble();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> Permute(Vector256<double> value, Vector256<double> control) =>
        Vector256.ShuffleNative(value.AsSingle(), control.AsInt32()).AsDouble();

    public static Vector256<double> Having(int bit) =>
        Vector256.GreaterThan(Vector256<long>.Indices & Vector256.Create((long)bit), Vector256<long>.Zero).AsDouble();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> Select(
        Vector256<double> mask, Vector256<double> chosen, Vector256<double> otherwise) =>
        Vector256.ConditionalSelect(mask, chosen, otherwise);
}

/// <summary>Neon and SSE, which both permute bytes.</summary>
internal readonly unsafe struct Lanes128 : ILanes<Vector128<double>>
{
    public static int Count => 2;

    public static bool HasManyRegisters => AdvSimd.Arm64.IsSupported;

    public static Vector128<double> Load(double* source) => Vector128.Load(source);

    public static void Store(Vector128<double> value, double* target) => value.Store(target);

    public static Vector128<double> Broadcast(double value) => Vector128.Create(value);

    public static Vector128<double> Broadcast(double* source) => Vector128.Create(*source);

    public static Vector128<double> Multiply(Vector128<double> left, Vector128<double> right) => left * right;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> MultiplyAdd(
        Vector128<double> left, Vector128<double> right, Vector128<double> addend) =>
        Vector128.MultiplyAddEstimate(left, right, addend);

    public static double Sum(Vector128<double> value) => Vector128.Sum(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> Flipping(int bits) =>
        (Vector128<byte>.Indices ^ Vector128.Create((byte)(8 * bits))).AsDouble();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> Permute(Vector128<double> value, Vector128<double> control) =>
        Vector128.ShuffleNative(value.AsByte(), control.AsByte()).AsDouble();

    public static Vector128<double> Having(int bit) =>
        Vector128.GreaterThan(Vector128<long>.Indices & Vector128.Create((long)bit), Vector128<long>.Zero).AsDouble();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> Select(
        Vector128<double> mask, Vector128<double> chosen, Vector128<double> otherwise) =>
        Vector128.ConditionalSelect(mask, chosen, otherwise);
}
