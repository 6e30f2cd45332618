// The build writes this module from Sucrase, whose package would bring its command line's dependencies along.

export function transform(
  code: string,
  options: { transforms: string[]; disableESTransforms: boolean },
): { code: string };
