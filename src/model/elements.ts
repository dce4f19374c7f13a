const SYMBOLS =
  `X H He Li Be B C N O F Ne Na Mg Al Si P S Cl Ar K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge As Se Br Kr Rb Sr Y Zr
  Nb Mo Tc Ru Rh Pd Ag Cd In Sn Sb Te I Xe Cs Ba La Ce Pr Nd Pm Sm Eu Gd Tb Dy Ho Er Tm Yb Lu Hf Ta W Re Os Ir Pt Au Hg Tl
  Pb Bi Po At Rn Fr Ra Ac Th Pa U Np Pu Am Cm Bk Cf Es Fm Md No Lr Rf Db Sg Bh Hs Mt Ds Rg Cn Nh Fl Mc Lv Ts Og`.split(
    /\s+/,
  );
const BY_LOWER_CASE = new Map(SYMBOLS.map((symbol) => [symbol.toLowerCase(), symbol]));

/** "X" for a ghost or another atom that is no element. */
export function elementOf(atomicNumber: number): string {
  return SYMBOLS[atomicNumber] ?? 'X';
}

export function isElement(label: string): boolean {
  return BY_LOWER_CASE.has(label.toLowerCase());
}

/** An element's usual symbol, from any letter case or from its atomic number. Other labels stay as they are. */
export function speciesOf(label: string): string {
  return /^\d+$/.test(label) ? elementOf(Number(label)) : (BY_LOWER_CASE.get(label.toLowerCase()) ?? label);
}
